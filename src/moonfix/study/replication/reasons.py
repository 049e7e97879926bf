"""What can be said of a number that differs from the paper's, from this run's numbers alone.

Another reading of the paper is never given as a reason. The authors ran one program, so a reading
explains nothing unless it fits the numbers together. The specification curve tests that.
"""

import math

from moonfix.study.replication.estimates import Estimate
from moonfix.study.replication.published import Published
from moonfix.study.replication.wording import amount

_TOO_SMALL = 0.05
_SOURCES = ("ephemeris", "receiver_clock", "carrier_tracking", "satellite_clock")
# Table 9 gives Table 10's mean errors after one pass again, in km.
_IN_TABLE_10 = {f"method{k}.step3": f"method{k}.mean.1" for k in (1, 2)}


def _conflict(number: Published, paper: dict[str, Published]) -> str:
    twin = paper.get(_IN_TABLE_10.get(number.key, ""))
    if not twin or (twin.low <= 1e3 * number.high and twin.high >= 1e3 * number.low):
        return ""
    return f"{twin.source} gives {amount(twin.value, twin.unit)} for the same quantity"


def _sum_of_table_12(number: Published, ours: Estimate, paper: dict[str, Published]) -> str:
    """An observation, and no explanation: two runs of 100 trials can differ by as much."""
    if number.key != "method2.mean.10":
        return ""
    errors_m = [paper[f"budget.{source}.10"].value for source in _SOURCES]
    combined_m = math.hypot(*errors_m)
    if not (number.low <= sum(errors_m) <= number.high and ours.low <= combined_m <= ours.high):
        return ""
    return (
        f". The paper's value is the plain sum of Table 12's four errors, whose root sum of"
        f" squares, {amount(combined_m, 'm')}, is within our range"
    )


def _bracket(ours: Estimate, unit: str) -> str:
    return (
        f"the two fills give {amount(ours.ends[0].value)} and {amount(ours.ends[-1].value, unit)}"
    )


def why_undecided(number: Published, ours: Estimate) -> str:
    return (
        f"the bracket cannot decide: {_bracket(ours, number.unit)}, so agreement depends on when"
        " between two states the miss arises"
    )


def reason(number: Published, ours: Estimate, paper: dict[str, Published]) -> str:
    """One of three kinds, then a colon and the evidence. `paper` has each key's first row."""
    if conflict := _conflict(number, paper):
        return f"the paper gives two values: {conflict}"
    gap = ours.value - number.value
    if abs(gap) < _TOO_SMALL * number.value:
        return f"too small to matter: ours is {abs(gap) / number.value:.1%} from the printed value"
    if number.unit == "%" and abs(gap) < 1:
        return "too small to matter: the two are under one percentage point apart"
    spread = (
        f"a run of the paper's size gives {amount(ours.low)} to {amount(ours.high, number.unit)}"
    )
    found = spread if ours.low < ours.high else f"ours is {amount(ours.value, number.unit)}"
    if ours.ends:
        found = f"{_bracket(ours, number.unit)}, and {spread}"
    return f"unexplained: {found}{_sum_of_table_12(number, ours, paper)}"
