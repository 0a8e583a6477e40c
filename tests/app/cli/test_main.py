import os
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from commands import trout

from trout_app.cli import COMMANDS
from trout_app.cli.messages import in_flags


def python(*words, **environment):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_version_through_python_m():
    result = python("-m", "trout_app", "--version")
    assert (result.returncode, result.stdout.split()) == (
        0,
        [b"trout", version("trout-engine").encode()],
    )


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["serve", "--help"]])
def test_the_first_help_does_not_load_the_engine(words):
    code = f"import sys, trout_app.cli as c; sys.exit(c.main({words}) or 'numpy' in sys.modules)"
    assert python("-c", code).returncode == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_help(command):
    assert COMMANDS[command] in trout("").out
    status, out, _ = trout(f"{command} --help")
    assert status == 0
    assert out.startswith(f"usage: trout {command}")


@pytest.mark.parametrize("line", ["clutser", "inspect", "serve --port 70000", "cluster a.csv"])
def test_misuse_gets_one_line(line):
    status, out, err = trout(line)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_serve_checks_its_files_and_passes_its_flags_on(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").touch()
    calls = []
    monkeypatch.setattr("trout_app.server.serve", lambda *a, **k: calls.append((a, k)))
    assert "b.csv: There is no such file" in trout("serve a.csv b.csv").err
    (tmp_path / "b.csv").touch()
    assert trout("serve a.csv b.csv --port 5123 --no-browser").status == 0
    assert calls == [((["a.csv", "b.csv"],), {"port": 5123, "open_browser": False})]


def test_an_ascii_console_and_names_with_control_codes(tmp_path):
    values = np.random.default_rng(0).normal(size=(20, 2))
    pd.DataFrame(values, columns=["λ 心", "a\x1b[2Jb"]).to_csv(tmp_path / "a.csv", index=False)
    command = ["-X", "importtime", "-m", "trout_app", "inspect", tmp_path / "a.csv"]
    result = python(*command, PYTHONIOENCODING="ascii")
    assert result.returncode == 0
    assert b"holoviews" not in result.stderr, "only figures should wait for it"
    assert rb"lambda \u5fc3" in result.stdout
    assert b"\x1b" not in result.stdout


def test_inspect_shows_series_guesses_and_the_next_command(tmp_path):
    file = tmp_path / "a.csv"
    file.write_text("time (ms);left;right\n0;1,5;2\n10;-2,5;3\n20;0,5;\n30;1,0;4\n")
    status, out, _ = trout("inspect", file)
    assert status == 0
    assert "2 series of 4 samples at 100 Hz" in out
    assert ["left", "4", "-2.5", "1.5"] in [line.split() for line in out.splitlines()]
    assert "--decimal ," in out
    assert "Once prepared" in out
    assert out.splitlines()[-1].startswith("  trout cluster ")


def test_inspect_tries_a_cut(tmp_path):
    np.save(file := tmp_path / "a.npy", np.random.default_rng(0).normal(size=4000))
    assert "--cut windows" in trout("inspect", file).out
    assert "Once prepared: 40 series of 100 samples" in trout("inspect --window 100", file).out
    assert "Give --sample-rate" in trout("inspect --window 1s", file).err


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give sample_rate.", "Give --sample-rate."),
        ("Set the layout to rows or columns.", "Set --layout to rows or columns."),
        ("window is 3. Give a longer window.", "--window is 3. Give a longer window."),
        ("Use method='k-means'.", "Use --method k-means."),
        ('sample_rate.csv: No column "max_shift".', None),
        ("data/time_unit: There is no such file. --max-shift is fine.", None),
        ("Give columns/a.csv or my_sample_rate.", None),
    ],
)
def test_keywords_become_flags_and_the_users_words_stay(message, expected):
    assert in_flags(message) == (expected or message)
