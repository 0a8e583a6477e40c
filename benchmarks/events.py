"""How well and how fast events are found.

    python benchmarks/events.py DATA fields     by itself, the best of three cuts, and by example
    python benchmarks/events.py DATA constants  each job with the constants chosen on the others
    python benchmarks/events.py DATA raw        whether "auto" keeps the cuts of raw ECG and song
    python benchmarks/events.py DATA time --release PYTHON
    python benchmarks/events.py DATA growth

Times are of the processor, with one thread.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import labelled
import numpy as np
from intervals import interval

from trout_engine import Signals, TroutError, load_signals
from trout_engine.datasets import make_ecg
from trout_engine.preparing import find_marks, suggest_cut

# Another value on either side of each constant that was chosen by the scores of the jobs.
OTHER_VALUES: dict[str, tuple[Any, Any]] = {
    "proposals._POWER_OF_INFORMATION": (0.125, 0.5),
    "learning._PLAINLY_ALIKE": (0.5, 0.7),
    "learning._ROUNDS": (0, 2),
    "proposals._EXAMPLES": ((0.1, 0.4, 0.7), (0.4, 0.7, 0.95)),
    "proposals._OWN_MARKS": (0, 3),
    "ranking._AS_GOOD": (0.8, 0.97),
}
TITLES = ("by itself", "best of three", "by example")


def score(recording: labelled.Recording, keywords: Mapping[str, Any], offset: int = 0) -> float:
    """F1. Even windows are no events, so they score 0, as a refusal does."""
    if keywords["cut"] != "windows":
        with suppress(TroutError):
            marks = find_marks(recording.signals, **keywords, join_channels=True)
            return recording.f1(marks.samples[0] - offset)
    return 0.0


def scores(file: Path, offered: int = 3) -> tuple[float, float, float]:
    recording = labelled.recording(file)
    best = suggest_cut(recording.signals)
    offers = (best, *best.others)[:offered] if best else ()
    found = [score(recording, offer.keywords) for offer in offers] or [0.0]
    shown = score(recording, {"cut": "like", "like": recording.examples}, recording.example_offset)
    return found[0], max(found), shown


def by_job(folder: Path, offered: int = 3) -> dict[str, np.ndarray]:
    jobs = labelled.jobs(folder, "recordings").items()
    return {job: np.mean([scores(file, offered) for file in files], axis=0) for job, files in jobs}


def show(results: Mapping[str, Any], titles: tuple[str, ...]) -> None:
    print(f"{'F1':20}", *(f"{title:>22}" for title in titles))
    for job, own in results.items():
        print(f"{job:20}", *(f"{value:22.2f}" for value in own))
    means = (f"{interval(column):.2f}" for column in np.transpose(list(results.values())))
    print(f"{'mean':20}", *(f"{mean:>22}" for mean in means))


def constants(folder: Path) -> None:
    """For each job, take the setting that serves the other jobs best, of those one step apart."""
    settings = [{}] + [{name: value} for name, own in OTHER_VALUES.items() for value in own]
    tried = []
    for setting in settings:
        with ExitStack() as stack:
            for name, value in setting.items():
                stack.enter_context(mock.patch(f"trout_engine.preparing.events.{name}", value))
            results = by_job(folder, offered=1)
        tried.append(np.array(list(results.values()))[:, [0, 2]])
        print(setting or "as it is", tried[-1].mean(axis=0).round(3), flush=True)
    table = np.array(tried)
    chosen = (table.sum(axis=(1, 2))[:, None] - table.sum(axis=2)).argmax(axis=0)
    show({job: table[chosen[at], at] for at, job in enumerate(results)}, TITLES[::2])


def raw_recordings(folder: Path) -> Iterator[tuple[str, Signals, str]]:
    """Each with its name, and the cut that the figures of the manual were measured with."""
    for header in sorted(folder.glob("ecg/*.hea")):
        yield header.stem, replace(load_signals(header), annotations=()), "peaks"
    for path in (folder / "song", *sorted(folder.glob("song/*.wav"))):
        yield path.stem, load_signals(path), "bursts"


def raw(folder: Path) -> None:
    kept = {}
    for name, signals, cut in raw_recordings(folder):
        kept[name] = getattr(suggest_cut(signals), "keywords", None) == {"cut": cut}
    print(f"The same cut in {sum(kept.values())} of {len(kept)}.")
    print("Another in:", ", ".join(name for name in kept if not kept[name]) or "none")


def seconds_for(signals: Signals, **keywords: Any) -> float:
    began = time.process_time()
    with suppress(TroutError):
        find_marks(signals, join_channels=True, **(keywords or {"cut": "auto"}))
    return time.process_time() - began


def seconds(folder: Path) -> dict[str, float]:
    seconds_for(make_ecg(seconds=30).signals)  # loads the compiled code
    jobs = labelled.jobs(folder, "recordings").items()
    times = {job: sum(seconds_for(labelled.recording(f).signals) for f in own) for job, own in jobs}
    records = (
        replace(load_signals(f), annotations=()) for f in sorted(folder.glob("ecg/*.hea"))[:3]
    )
    times["three raw ECGs"] = sum(map(seconds_for, records))
    times["ten songs"] = seconds_for(load_signals(folder / "song"))
    return times | {"all": sum(times.values())}


def against_release(folder: Path, python: str) -> None:
    alone = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    new, old = (
        json.loads(subprocess.check_output([own, __file__, str(folder), "seconds"], env=alone))
        for own in (sys.executable, python)
    )
    for name in new:
        print(f"{name:20} {new[name] / old[name]:5.2f} times the release's {old[name]:.2f} s")


def growth() -> None:
    """Time and peak memory for each hour of a generated two-lead ECG."""
    seconds_for(make_ecg(seconds=30).signals)
    for hours in (1, 2, 4, 8):
        ecg, line = make_ecg(seconds=3600 * hours), f"{hours} h"
        like = [(ecg.marks[5] - 30, ecg.marks[5] + 30)]
        for keywords in ({"cut": "auto"}, {"cut": "like", "like": like}):
            tracemalloc.start()
            taken = seconds_for(ecg.signals, **keywords)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            line += f"   {keywords['cut']}: {taken / hours:.2f} s and {peak / hours:.0f} MB an hour"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("part", choices=("fields", "constants", "raw", "time", "growth", "seconds"))
    parser.add_argument("--release", metavar="PYTHON", help="One that has the release installed.")
    arguments = parser.parse_args()
    if arguments.part == "time" and not arguments.release:
        parser.error("time needs --release.")
    folder = arguments.data
    {
        "fields": lambda: show(by_job(folder), TITLES),
        "constants": lambda: constants(folder),
        "raw": lambda: raw(folder),
        "time": lambda: against_release(folder, arguments.release),
        "growth": growth,
        "seconds": lambda: print(json.dumps(seconds(folder))),
    }[arguments.part]()


if __name__ == "__main__":
    main()
