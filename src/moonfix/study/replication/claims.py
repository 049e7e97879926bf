"""The paper's claims, each tested on all our trials.

A verdict on a number asks whether a run of the paper's size could have given it. A verdict on a
claim asks whether it is true. Where the paper says "greatly" or "almost", the bound is ours. We set
those bounds after seeing the results, so each row states its bound beside the measurement.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from moonfix.constants import DAY_S, YEAR_S, Array, Row
from moonfix.moon.time import format_tdb
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.settings import METHODS
from moonfix.study.records import Origin
from moonfix.study.replication import our_numbers
from moonfix.study.replication.confidence import (
    NOT_TESTED,
    Interval,
    bootstrapped,
    percent_more,
    percent_true,
    rank_correlation,
)
from moonfix.study.replication.estimates import Statistic, mean, too_few
from moonfix.study.replication.overlap import largest_altitude_gap_km
from moonfix.study.replication.published import Published
from moonfix.study.replication.wording import amount
from moonfix.study.summary import by_trial

Paper = list[Published]

_PASSES = 10
_YEARS_OF_FIGURE_1 = range(2009, 2017)
_WHOLE_SOLVER, _PLAIN_SOLVER, _STEP_3 = "all three steps", "plain Gauss-Newton", "step 3 alone"

# Our bounds for the paper's words.
_RELIABLY_PERCENT = 95.0
_ALWAYS_PERCENT = 99.0
_GREATLY_POINTS = 5.0
_NEGLIGIBLE_PERCENT = 5.0
_ALMOST_90_PERCENT = 85.0, 90.0
_HIGH_CORRELATION = 0.7
_OVERLAP_SHARE_OF_ALTITUDE = 0.25


@dataclass(frozen=True)
class Claim:
    """It holds if what we `measured` lies between `least` and `most`.

    `finding` is a sentence with {} in the place of the measurement. A `caveat` says why this run
    cannot test the claim. Only a reading that moves one of its `methods` can change it.
    """

    key: str
    claim: str
    source: str
    finding: str
    measured: Interval
    unit: str
    least: float = -math.inf
    most: float = math.inf
    caveat: str = ""
    methods: tuple[str, ...] = METHODS

    def _bound(self) -> str:
        least, most = (amount(bound, self.unit) for bound in (self.least, self.most))
        if math.isinf(self.least):
            return f"at most {most}"
        return f"at least {least}" if math.isinf(self.most) else f"{least} to {most}"

    def _evidence(self) -> str:
        value, low, high, trials = self.measured
        text = amount(value, self.unit)
        if trials:
            text += f" (95% interval {amount(low)} to {amount(high)}; {trials:,} trials)"
        return f"{self.finding.format(text)} The claim needs {self._bound()}."

    def row(self, changed_setup: str = "") -> Row:
        value, low, high, trials = self.measured
        verdict, evidence = self.measured.against(self.least, self.most), self._evidence()
        caveat = changed_setup or self.caveat or (too_few(trials) if trials else "")
        if math.isnan(value):
            caveat, evidence = caveat or "this run does not measure it", ""
        if caveat:
            verdict, evidence = NOT_TESTED, f"Not tested: {caveat}. {evidence}".strip()
        words = {"claim": self.claim, "source": self.source, "verdict": verdict}
        numbers = {"measured": value, "low": low, "high": high, "unit": self.unit, "trials": trials}
        return words | {"evidence": evidence} | numbers | {"key": self.key}


def _stated(paper: Paper, key: str, source: str = "") -> float:
    return next(row.value for row in paper if row.key == key and source in ("", row.source))


def about_accuracy(paper: Paper, trials: pd.DataFrame) -> Iterator[Claim]:
    """A trial without a fix counts against the claim."""
    for number, method in enumerate(METHODS, 1):
        bound_m = _stated(paper, f"{method}.p99.{_PASSES}", "Section 8")
        errors_m = by_trial(trials, "error_m", ephemeris=method, passes=_PASSES)
        yield Claim(
            f"{method}.accuracy",
            f"With method {number}, 99% of errors after ten passes are under {bound_m:g} m.",
            "Section 8",
            f"The share of errors over {bound_m:g} m is {{}}.",
            percent_true(~(errors_m < bound_m)),
            "%",
            most=1,
            methods=(method,),
        )

    def lead_of_second_pass(errors_m: Array) -> Array:
        gains_m = -np.diff(mean(errors_m), axis=1)
        return np.asarray(np.min(gains_m[:, 0] - gains_m[:, 1:].max(axis=1), axis=0))

    counts = range(1, trials["passes"].max() + 1)
    errors_m = np.array(
        [[by_trial(trials, "error_m", ephemeris=m, passes=n) for n in counts] for m in METHODS]
    )
    yield Claim(
        "second_pass",
        "The second pass improves the fix more than any later one.",
        "Section 6.2.2",
        "With either method, its gain in mean error exceeds any later pass's by at least {}.",
        bootstrapped(errors_m if len(counts) > 2 else np.empty(0), lead_of_second_pass),
        "m",
        least=0,
    )


def about_the_mirror(trials: pd.DataFrame) -> Iterator[Claim]:
    def true_side(method: str, passes: int) -> Array:
        return np.asarray(by_trial(trials, "true_side", ephemeris=method, passes=passes) == 1)

    yield Claim(
        "mirror.one_pass",
        "With method 1, one pass cannot tell the receiver from its mirror position.",
        "Section 6.2.1",
        "The lower cost picks the true side in {}.",
        percent_true(true_side("method1", 1)),
        "%",
        most=_RELIABLY_PERCENT,
        methods=("method1",),
    )
    yield Claim(
        "mirror.two_passes",
        "Two passes always tell the receiver from its mirror position.",
        "Section 6.2.2",
        "The lower cost picks the true side under both methods in {}.",
        percent_true(true_side("method1", 2) & true_side("method2", 2)),
        "%",
        least=_ALWAYS_PERCENT,
    )


def about_the_solver(paper: Paper, convergence: pd.DataFrame) -> Iterator[Claim]:
    """On one pass, under method 2."""
    outcome, far_km = partial(by_trial, convergence, ephemeris="method2"), _stated(paper, "reach")

    def converged(variant: str, start_km: float) -> Array:
        return np.asarray(outcome("reached", variant=variant, start_km=start_km) == 1)

    def iterations(variant: str) -> Array:
        counts = (outcome(f"step{k}_iterations", variant=variant, start_km=0) for k in (2, 3))
        return np.asarray(np.add(*counts))

    yield Claim(
        "solver.reach",
        f"Steps 2 and 3 converge from a start {far_km:g} km away.",
        "Section 4.3",
        "They converge in {}.",
        percent_true(converged(_WHOLE_SOLVER, far_km)),
        "%",
        least=_RELIABLY_PERCENT,
    )
    yield Claim(
        "solver.from_afar",
        "From a poor start, steps 2 and 3 converge much more often than plain Gauss–Newton.",
        "Sections 4.2, 8",
        f"From {far_km:g} km away, they raise the share that converges by {{}}.",
        percent_more(converged(_WHOLE_SOLVER, far_km), converged(_PLAIN_SOLVER, far_km)),
        "points",
        least=_GREATLY_POINTS,
    )
    yield Claim(
        "solver.convergence",
        "Steps 1 and 2 make the solver converge more often.",
        "Section 6.2.1",
        "Against step 3 alone, started under the satellite, they raise the share by {}.",
        percent_more(converged(_WHOLE_SOLVER, 0), converged(_STEP_3, 0)),
        "points",
        least=0,
    )
    yield Claim(
        "solver.after_step_1",
        "Steps 1 and 2 speed up the solver.",
        "Section 6.2.1",
        "Against step 3 alone, whether or not that converges, they save {}.",
        bootstrapped(iterations(_STEP_3) - iterations(_WHOLE_SOLVER), mean),
        "iterations",
        least=0,
    )


def about_the_budget(ablation: pd.DataFrame) -> Iterator[Claim]:
    """With the paper's shares, which are of the sum of the four mean errors."""
    sources = list(ablation["source"].unique())
    errors_m = np.array([by_trial(ablation, "error_m", source=s, passes=_PASSES) for s in sources])

    def share_of(*names: str) -> Interval:
        chosen = np.isin(sources, names)
        return bootstrapped(errors_m, lambda v: 100 * mean(v)[chosen].sum(0) / mean(v).sum(0))

    yield Claim(
        "budget.ephemeris",
        "With method 2, the ephemeris causes almost 90% of the error.",
        "Sections 6.3, 8",
        "Its share of the sum of the four mean errors is {}.",
        share_of("ephemeris"),
        "%",
        *_ALMOST_90_PERCENT,
    )
    yield Claim(
        "budget.negligible",
        "Carrier tracking and the satellite's clock are negligible.",
        "Sections 6.3, 8",
        "Together their share of that sum is {}.",
        share_of("carrier_tracking", "satellite_clock"),
        "%",
        most=_NEGLIGIBLE_PERCENT,
    )


def about_gdop(trials: pd.DataFrame, geometry: pd.DataFrame) -> Iterator[Claim]:
    """A fix's stated rms error is its GDOP. A site's elevation is its passes' mean peak."""

    def correlation_with_elevation(column: str) -> Interval:
        values = by_trial(trials, column, ephemeris="method2", passes=_PASSES)
        pairs = np.array([values, geometry["peak_elevation_deg"][: len(values)]])
        return bootstrapped(pairs[:, np.isfinite(pairs).all(axis=0)], rank_correlation)

    yield Claim(
        "gdop.elevation",
        "GDOP is lower where the satellite passes higher, and the two are highly correlated.",
        "Sections 7, 8",
        "The rank correlation of GDOP with the passes' peak elevation is {}.",
        correlation_with_elevation("sigma_m"),
        "",
        most=-_HIGH_CORRELATION,
    )
    yield Claim(
        "gdop.accuracy",
        "The error is smaller where the satellite passes higher.",
        "Section 8",
        "The rank correlation of method 2's error with that elevation is {}.",
        correlation_with_elevation("error_m"),
        "",
        most=0,
    )


def about_the_elfo(low: pd.DataFrame, elfo: pd.DataFrame, other_orbits: bool) -> Iterator[Claim]:
    """Each has one orbit's rows. One that never reaches 10 m counts as an hour past the end."""
    (low_m, hours), (elfo_m, _) = our_numbers.by_hour(low), our_numbers.by_hour(elfo)

    def lead_h(statistic: Statistic, errors_m: Array) -> Array:
        needed = (our_numbers.hours_to_goal(hours, statistic, one) for one in errors_m)
        low_h, elfo_h = (np.minimum(one, hours[-1] + 1) for one in needed)
        return np.asarray(elfo_h - low_h)

    for key, name in (("mean", "mean"), ("p99", "99%")):
        statistic, *_ = our_numbers.STATISTICS[key]
        yield Claim(
            f"elfo.{key}",
            f"The {name} error falls under 10 m sooner than with an elliptical frozen orbit.",
            "Sections 6.2.2, 8",
            f"If that orbit transmits {elfo['eirp_dbw'].iloc[0]:g} dBW, which is our assumption,"
            " the low orbit leads by {}.",
            bootstrapped(np.array([low_m, elfo_m]), partial(lead_h, statistic)),
            "h",
            least=float(hours[0]),
            caveat="the config compares other orbits" if other_orbits else "",
        )


def about_the_orbit(
    paper: Paper, history: Array, impact_days: float, edge_deg: float
) -> Iterator[Claim]:
    years, latitude_deg = _stated(paper, "lifetime"), _stated(paper, "coverage")
    yield Claim(
        "orbit.lifetime",
        f"The orbit lasts at least {years:g} years.",
        "Section 2",
        "In one propagation, it stayed above the reference sphere for {}.",
        Interval.exact(round(history[-1, 0] * DAY_S / YEAR_S, 3)),
        "years",
        least=years,
        caveat=our_numbers.stability(history, impact_days)["lifetime"].caveat,
    )
    yield Claim(
        "orbit.service_area",
        f"The orbit serves every site north of {latitude_deg:g}°.",
        "Section 8",
        "On the first trial's day, every orbit gave a pass at every longitude down to {}.",
        Interval.exact(edge_deg),
        "deg",
        most=latitude_deg,
    )


def about_lro(
    paper: Paper, proposed: Trajectory, lro: Trajectory, origin: Origin
) -> Iterator[Claim]:
    """Both orbits are Moon-fixed."""
    day, first, *_, last = format_tdb(lro.start_et_s)[:10], *_YEARS_OF_FIGURE_1
    is_comparable = not origin.simulated and int(day[:4]) in _YEARS_OF_FIGURE_1
    yield Claim(
        "orbit.overlap",
        "The proposed orbit and LRO's almost overlap.",
        "Section 2",
        f"At equal latitudes, its altitude and that of the {origin.label} on {day} differ by up"
        " to {}.",
        Interval.exact(largest_altitude_gap_km(proposed, lro)),
        "km",
        most=_OVERLAP_SHARE_OF_ALTITUDE * _stated(paper, "mean_altitude"),
        caveat="" if is_comparable else f"it needs LRO's real orbit of {first} to {last}",
    )
    yield Claim(
        "halo",
        "The propagator HALO predicts LRO better than STK does.",
        "Section 5.1.1",
        "",
        Interval.exact(math.nan),
        "",
        caveat="we ran neither program",
    )
