"""Each number of the paper beside ours: could a run of the paper's size have given it?"""

import math
import re
from collections.abc import Iterator

from moonfix.constants import Row
from moonfix.study.records import AS_PRINTED
from moonfix.study.replication.estimates import Estimate
from moonfix.study.replication.our_numbers import Numbers
from moonfix.study.replication.published import Published
from moonfix.study.replication.reasons import reason, why_undecided

REPRODUCED, DIFFERS, NOT_TESTED = "reproduced", "differs", "not tested"

# What a reader must know to weigh a verdict, by the number's key.
_NOTES = {
    r"method\d\.iterations": (
        f"counted with {AS_PRINTED}, which is not our default, and without the runs that reach the"
        " limit"
    ),
    r"method\d\.limit\..*": f"counted with {AS_PRINTED}, which is not our default",
    r"method2\.(mean|p99|step3).*|hours\.(mean|p99)|(budget|share)\.(ephemeris|total).*": (
        "our reading of method 2 was chosen because it comes closest to these numbers"
    ),
}


def _verdict(number: Published, ours: Estimate) -> str:
    """A bracket decides only if the answer is the same at both of its ends, and between them."""
    if not number.allows(ours):
        return DIFFERS
    return REPRODUCED if all(map(number.allows, ours.ends)) else NOT_TESTED


def judge(number: Published, ours: Estimate | None, paper: dict[str, Published]) -> Row:
    """`reproduced` if our 95% range overlaps what the published digits allow, else `differs`.

    It is `not tested` where the paper only quotes the number, or our run cannot speak to it.
    """
    ours = ours or Estimate.exact(math.nan, "this config does not produce it")
    why = ours.caveat or ("no trial gave this number" if math.isnan(ours.value) else "")
    if number.quoted:
        why = f"quoted from {number.quoted}" + ("" if math.isnan(ours.value) else f"; {why}")
    verdict = NOT_TESTED if why else _verdict(number, ours)
    if verdict == DIFFERS:
        why = reason(number, ours, paper)
    elif verdict == NOT_TESTED:
        why = why or why_undecided(number, ours)
    return {
        "claim": number.claim,
        "source": number.source,
        "unit": number.unit,
        "published": number.value,
        "reproduced": ours.value,
        "low": ours.low,
        "high": ours.high,
        "verdict": verdict,
        "reason": why,
    }


def is_borderline(number: Published, ours: Estimate) -> bool:
    """Whether another seed of the resampling, or definition of the statistic, flips the verdict."""
    return any(_verdict(number, variant) != _verdict(number, ours) for variant in ours.variants())


def scaled_requirement(ours: Numbers, paper: dict[str, float]) -> Numbers:
    """Table 6: NASA's requirement, scaled by our prediction error over the paper's in an ELFO."""
    keys = {"position": "predicted.total_rms_m", "velocity": "predicted.velocity_rms_mm_s"}
    return {
        f"required.llo.{name}": ours[key].times(
            paper[f"required.elfo.{name}"] / paper[f"predicted.elfo.{name}"]
        )
        for name, key in keys.items()
        if paper
    }


def verdict_rows(
    published: list[Published], simulated: Numbers, on_lro: Numbers, lro_label: str, caveat: str
) -> Iterator[Row]:
    """`on_lro` rests on the ingested orbit. A `caveat` leaves every number untested."""
    paper = {row.key: row for row in reversed(published)}
    on_lro = on_lro | scaled_requirement(on_lro, {key: row.value for key, row in paper.items()})
    ours = {key: one.doubted(caveat) for key, one in (simulated | on_lro).items()}
    data = dict.fromkeys(simulated, "simulated") | dict.fromkeys(on_lro, lro_label)
    for number in published:
        row = judge(number, ours.get(number.key), paper)
        row |= {"data": data.get(number.key, ""), "key": number.key}
        flips = row["verdict"] != NOT_TESTED and is_borderline(number, ours[number.key])
        row["borderline"] = "yes" if flips else "no"
        notes = (note for keys, note in _NOTES.items() if re.fullmatch(keys, number.key))
        row |= {"group": number.group, "topic": number.topic, "note": next(notes, "")}
        yield row | ours.get(number.key, Estimate.exact(math.nan)).bracket


def _counts(rows: list[Row]) -> Row:
    firm = [row["verdict"] for row in rows if row["borderline"] == "no"]
    return {
        "numbers": len(rows),
        "reproduced": firm.count(REPRODUCED),
        "borderline": len(rows) - len(firm),
        "differs": firm.count(DIFFERS),
        "not_tested": firm.count(NOT_TESTED),
    }


def tally_rows(verdicts: list[Row]) -> Iterator[Row]:
    """The results by topic and in all, then the other groups. A borderline verdict counts apart."""
    results = [row for row in verdicts if row["group"] == "result"]
    for topic in dict.fromkeys(row["topic"] for row in results):
        counts = _counts([row for row in results if row["topic"] == topic])
        yield {"group": "result", "topic": topic} | counts
    for group in dict.fromkeys(row["group"] for row in verdicts):
        counts = _counts([row for row in verdicts if row["group"] == group])
        yield {"group": group, "topic": "all"} | counts
