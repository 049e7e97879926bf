"""The paper's claims again, under each other reading that can change them."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from moonfix.constants import Row
from moonfix.signal.settings import METHODS
from moonfix.study.replication import claims
from moonfix.study.replication.claims import Claim, Paper
from moonfix.study.replication.confidence import NOT_TESTED
from moonfix.study.replication.readings import BASELINE, CONTROL, READING, Reading
from moonfix.study.replication.wording import listed
from moonfix.study.summary import select


def _on_its_trials(paper: Paper, reading: Reading, rows: pd.DataFrame) -> Iterator[Claim]:
    """A method that the reading cannot move keeps the configured trials."""
    own = select(rows, reading=reading.name)
    unmoved = [method for method in METHODS if method not in reading.methods]
    kept = [select(rows, reading=BASELINE, ephemeris=method) for method in unmoved]
    trials = select(pd.concat([own, *kept]), study="accuracy").astype({"passes": int})
    for claim in (*claims.about_accuracy(paper, trials), *claims.about_the_mirror(trials)):
        if not set(claim.methods) <= set(unmoved):
            yield claim
    if "method2" in reading.methods:
        yield from claims.about_the_solver(paper, select(own, study="convergence"))
        yield from claims.about_the_budget(select(own, study="ablation"))
        yield from claims.about_gdop(trials, select(own, study="geometry"))


def reading_rows(
    paper: Paper,
    readings: Iterable[Reading],
    rows: pd.DataFrame,
    by_key: Mapping[str, list[Claim]],
    changed_setup: str,
) -> Iterator[Row]:
    """`by_key` holds the claims that other studies test, under the other reading of a key."""
    for reading in readings:
        if reading.kind != CONTROL and reading.name != BASELINE:
            further = [claim for key in reading.changes for claim in by_key.get(key, [])]
            for claim in (*_on_its_trials(paper, reading, rows), *further):
                yield {"reading": reading.name, "kind": reading.kind} | claim.row(changed_setup)


def disagreement(claim: Row, by_reading: list[Row]) -> str:
    """The readings of the text that give a claim another verdict. Guesses do not count."""
    others: dict[str, list[str]] = {}
    for row in by_reading:
        is_its_own = (row["key"], row["kind"]) == (claim["key"], READING)
        if is_its_own and row["verdict"] not in (claim["verdict"], NOT_TESTED):
            others.setdefault(row["verdict"], []).append(f"“{row['reading']}”")
    return "; ".join(f"{verdict} under {listed(names)}" for verdict, names in others.items())
