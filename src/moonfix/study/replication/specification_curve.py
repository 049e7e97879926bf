"""What each combination of readings makes of the paper's numbers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from moonfix.constants import Row
from moonfix.orbit.elements import period_s
from moonfix.signal.settings import METHODS
from moonfix.simulation.method1 import CHECKS
from moonfix.study.replication import our_numbers
from moonfix.study.replication.our_numbers import Numbers
from moonfix.study.replication.published import Published
from moonfix.study.replication.specifications import Choice, Specification, part_of
from moonfix.study.replication.wording import in_words, listed
from moonfix.study.summary import select


@dataclass(frozen=True)
class Outcome:
    """What a `choice` gives. `configured` is the config's own choice."""

    choice: Choice
    configured: Choice
    numbers: Numbers

    @property
    def changes(self) -> Choice:
        return {key: value for key, value in self.choice.items() if value != self.configured[key]}

    @property
    def description(self) -> str:
        return listed([in_words(*one) for one in self.changes.items()] or ["the config as it is"])


def _numbers_of_part(rows: pd.DataFrame, period_h: float) -> Numbers:
    accuracy = select(rows, study="accuracy").astype({"passes": int})
    found = our_numbers.accuracy(accuracy) | our_numbers.steps(accuracy)
    found |= our_numbers.iterations(select(rows, study="convergence"))
    if len(fit := select(rows, study="fit")):
        return found | our_numbers.fit(fit[list(CHECKS)])
    found |= our_numbers.time_to_goal(accuracy, period_h) | our_numbers.budget(
        select(rows, study="ablation")
    )
    return found | our_numbers.pass_geometry(select(rows, study="geometry"))


def outcomes(rows: pd.DataFrame, configured: Specification, choices: list[Choice]) -> list[Outcome]:
    """One for each choice. The first is the config's own."""
    by_part = {}
    for part, its_rows in rows.groupby("part"):
        size_km = configured.under(json.loads(part)[1]).orbit.semi_major_axis_km
        by_part[part] = _numbers_of_part(its_rows, period_s(size_km) / 3600)
    found = []
    for choice in choices:
        first, second = (by_part[part_of(choice, method)] for method in METHODS)
        # A mirror that either method gets wrong counts.
        mirror = min(first["mirror.several"], second["mirror.several"], key=lambda one: one.value)
        found.append(Outcome(choice, choices[0], first | second | {"mirror.several": mirror}))
    return found


def _counts(results: list[Published], ours: Numbers, prefix: str = "") -> Row:
    met = sum(one.allows(ours[one.key]) for one in results)
    return {f"{prefix}numbers": len(results), f"{prefix}reproduced": met}


def curve_rows(found: list[Outcome], published: list[Published], passes: int) -> Iterator[Row]:
    """How many of the paper's results each choice reproduces, of those that a reading can move."""
    for outcome in found:
        ours = outcome.numbers
        results = [one for one in published if one.group == "result" and one.key in ours]
        row = {
            "description": outcome.description,
            "changes": len(outcome.changes),
            **outcome.choice,
        }
        row |= _counts(results, ours) if published else {}
        row |= {f"{m}_mean_m": ours[f"{m}.mean.{passes}"].value for m in METHODS}
        row["velocity_mm_s"] = ours["derived_velocity_mm_s"].value
        row |= {f"{m}_one_pass_mean_m": ours[f"{m}.mean.1"].value for m in METHODS}
        for method in METHODS if published else ():
            its_results = [one for one in results if one.topic.replace(" ", "") == method]
            row |= _counts(its_results, ours, f"{method}_")
        yield row


def number_rows(found: list[Outcome], published: list[Published]) -> Iterator[Row]:
    """Each result that a reading can move, with how many of the choices reproduce it."""
    for one in published:
        if one.group == "result" and one.key in found[0].numbers:
            met = [one.allows(outcome.numbers[one.key]) for outcome in found]
            yield {
                "key": one.key,
                "claim": one.claim,
                "combinations": len(met),
                "reproduced": sum(met),
            }


def group_rows(curve: pd.DataFrame) -> Iterator[Row]:
    """The combinations that differ only in their reading of method 1, with each column's range."""
    shared = [key for key in curve if "." in key and not key.startswith("method1.")]
    columns = curve.filter(regex="reproduced$|_mean_m$").columns
    for values, group in curve.groupby(shared, sort=False) if shared else [((), curve)]:
        readings = [in_words(*reading) for reading in zip(shared, values, strict=True)]
        row = {"readings": listed(readings or ["the config's own"]), "combinations": len(group)}
        for name in columns:
            row |= {f"least_{name}": group[name].min(), f"most_{name}": group[name].max()}
        yield row
