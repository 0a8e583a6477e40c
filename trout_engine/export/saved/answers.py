"""The entries of a saved file on answers, and back."""

from typing import Any

import numpy as np

from ...answering.teaching import ASPECTS, Step, Teaching, Verdict
from .container import Section


def describe_teaching(teaching: Teaching) -> dict[str, Any]:
    verdict, steps = teaching.verdict, teaching.steps
    return {
        "rows": np.array(list(teaching.answers), dtype=int),
        "names": list(teaching.answers.values()),
        "noise_name": teaching.noise_name,
        "groups": {
            "labels": teaching.groups,
            "names": teaching.names,
            "held": teaching.is_held,
            "outliers": teaching.is_outlier,
        },
        "steps": {
            "verbs": [step.verb for step in steps],
            "counts": np.array([len(step.items) for step in steps], dtype=int),
            "items": np.array([item for step in steps for item in step.items], dtype=int),
            "texts": [text for step in steps for text in step.texts],
        },
        "verdict": {
            "confidence": verdict.confidence,
            "views": list(verdict.weights),
            "weights": np.array(list(verdict.weights.values()), dtype=float),
            "mattered": verdict.mattered,
            "contradicted": np.array(list(verdict.contradicted), dtype=int),
            "suggested": list(verdict.contradicted.values()),
            "settled": verdict.is_settled,
        },
    }


def read_teaching(saved: Section, n: int, n_edits: int) -> Teaching:
    names, groups = saved.texts("names"), saved.section("groups")
    saved.require("names", all(names))
    answers = dict(zip(saved.indices("rows", (len(names),), below=n).tolist(), names, strict=True))
    group_names = groups.texts("names")
    labels = groups.indices("labels", (n,), below=len(group_names))
    groups.require("labels", len(np.unique(labels)) == len(group_names))
    return Teaching(
        answers=answers,
        groups=labels,
        names=group_names,
        is_held=groups.array("held", "b", (len(group_names),)),
        is_outlier=groups.array("outliers", "b", (n,)),
        noise_name=saved.text("noise_name"),
        steps=_steps(saved.section("steps"), n, n_edits),
        verdict=_verdict(saved.section("verdict"), n, answers),
    )


def _steps(saved: Section, n: int, n_edits: int) -> tuple[Step, ...]:
    verbs: tuple[Any, ...] = saved.texts("verbs")
    saved.require("verbs", set(verbs) <= {"edit", "rename", "answer"})
    saved.require("verbs", verbs.count("edit") == n_edits)
    counts = saved.indices("counts", (len(verbs),), below=n + 1)
    items = saved.indices("items", (int(counts.sum()),), below=n).tolist()
    texts, ends = saved.texts("texts", len(items)), np.cumsum(counts)
    return tuple(
        Step(verb, tuple(items[end - count : end]), texts[end - count : end])
        for verb, count, end in zip(verbs, counts, ends, strict=True)
    )


def _verdict(saved: Section, n: int, answers: dict[int, str]) -> Verdict:
    views, suggested = saved.texts("views"), saved.texts("suggested")
    saved.require("views", set(views) <= ASPECTS.keys())
    weights = saved.array("weights", "f", (len(views),))
    saved.require("weights", (weights > 0).all())
    doubted = saved.indices("contradicted", (len(suggested),), below=n).tolist()
    saved.require("contradicted", set(doubted) <= answers.keys())
    return Verdict(
        saved.array("confidence", "f", (n,)),
        dict(zip(views, weights.tolist(), strict=True)),
        saved.texts("mattered"),
        dict(zip(doubted, suggested, strict=True)),
        saved.flag("settled"),
    )
