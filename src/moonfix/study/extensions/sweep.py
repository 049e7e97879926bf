"""What a design would give, by `plan` at some sites, and which designs are the best."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, YEAR_S, Array, Row
from moonfix.errors import ImpactError
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.moon.sites import site_coordinates, site_position_km
from moonfix.moon.time import parse_time
from moonfix.orbit.constellation import constellation, flown
from moonfix.orbit.ephemeris import Ephemeris, window
from moonfix.orbit.named import named_orbits
from moonfix.orbit.propagator import Propagator, whole_nodes_s
from moonfix.orbit.quality import as_quality
from moonfix.orbit.settings import Elements
from moonfix.planning.design import signals_with
from moonfix.planning.planner import Planner, UnheardError
from moonfix.positioning.options import Options
from moonfix.signal.horizon import Horizon
from moonfix.simulation.sites import Sites
from moonfix.study.extensions.designs import Design
from moonfix.study.replication.stability import altitude_history

GOAL_M = 10.0
_MONTH_S = 28 * DAY_S  # a little over one turn of the Moon


class SiteFigures(NamedTuple):
    error_m: float
    hours_to_goal: float
    longest_gap_min: float
    heard_min_per_day: float


def planners_for(
    design: Design, orbits: Sequence[Elements], first_et_s: float, gravity: GravityField
) -> Iterator[Planner]:
    """One for each start. The satellites fly on, and each start has a prediction of its own."""
    basis, duration_s = design.design, 3600 * design.design.hours
    delays_s = [whole_nodes_s(_MONTH_S * k / basis.starts) if k else 0 for k in range(basis.starts)]
    flight_s = delays_s[-1] + duration_s
    environment = Environment.from_spice(first_et_s, first_et_s + flight_s)
    propagate = Propagator.build(design.forces, environment, gravity).pruned()
    is_old = as_quality(basis.ephemeris_error).day_m and basis.ephemeris_age_h
    options = Options(
        basis.ephemeris_error,
        ephemeris_age_h=basis.ephemeris_age_h if is_old else None,
        oscillator=design.clocks.oscillator,
        range_bias_m=basis.range_bias_m,
        clock_sync_m=basis.clock_sync_m,
    )
    signals = signals_with(
        basis.measure, basis.two_way, basis.range_noise_m, basis.range_bias_m, basis.clock_sync_m
    )
    flights = [flown(propagate, one, first_et_s, flight_s).arcs[0] for one in orbits]
    for start_et_s in (first_et_s + delay_s for delay_s in delays_s):
        arcs = (window(arc, start_et_s, start_et_s + duration_s) for arc in flights)
        satellites = [(Ephemeris((arc.counted_from(start_et_s),), simulated=True),) for arc in arcs]
        yield Planner(
            satellites, start_et_s, basis.hours, design.link, design.tracking, options, signals
        )


def _unheard(hours: float) -> SiteFigures:
    return SiteFigures(math.inf, math.inf, 60 * hours, 0.0)


def site_figures(planner: Planner, horizon: Horizon) -> SiteFigures:
    """A site that hears nothing, or is left with two candidates, has an infinite error."""
    try:
        plan = planner.plan(horizon)
    except UnheardError:
        return _unheard(planner.hours)
    error_m = plan.rms_error_m[-1] if plan.mirror_settled[-1] else math.inf
    return SiteFigures(error_m, plan.hours_to(GOAL_M), plan.longest_gap_min, plan.heard_min_per_day)


def _summary(figures: Array, sites: Sequence[Horizon]) -> Row:
    """`figures` holds `SiteFigures` for each start and site, and the last site is the pole."""
    error_m, hours, gap_min, heard_min = figures[:, :-1].T
    pole_m, worst = figures[:, -1, 0], sites[int(np.argmax(error_m.max(axis=1)))]
    return {
        "median_error_m": np.median(error_m),
        "worst_error_m": error_m.max(),
        "pole_error_m": np.median(pole_m),
        "sites_without_fix": int(np.isinf(error_m).any(axis=1).sum()),
        "hours_to_10_m": np.median(hours),
        "longest_gap_min": gap_min.max(),
        "heard_min_per_day": np.median(heard_min),
        "p95_error_m": np.quantile(error_m, 0.95, method="higher"),
        "worst_pole_error_m": pole_m.max(),
        "worst_latitude_deg": float(site_coordinates(worst.site_km)[0]),
    }


def drawn_sites(design: Design) -> list[Horizon]:
    return [*map(Sites.picked_from(design).draw, range(design.design.sites))]


@dataclass
class Evaluator:
    """For designs that differ only in the keys of a sweep.

    It propagates each orbit once, for `years`, to find its lifetime.
    """

    gravity: GravityField
    stability_gravity: GravityField
    years: float = 1.0
    _lifetimes: dict[Elements, tuple[float, float]] = field(default_factory=dict)

    def _lifetime(self, design: Design, orbit: Elements, start_et_s: float) -> tuple[float, float]:
        """The day of any impact, or infinity; and the lowest altitude (km)."""
        if orbit not in self._lifetimes:
            plan = design.stability.but(years=self.years)
            history, impact_days = altitude_history(
                orbit, design.forces, self.stability_gravity, plan, start_et_s
            )
            self._lifetimes[orbit] = impact_days, min(lowest_km for _, lowest_km, *_ in history)
        return self._lifetimes[orbit]

    def row(self, design: Design, sites: Sequence[Horizon]) -> Row:
        """Over these sites and all the design's starts, and at the pole of its region."""
        start_et_s = parse_time(design.epochs.start_utc)
        orbits = constellation(design.orbit, design.design.satellites)
        if name := design.design.named_orbit:
            orbits = named_orbits(name, start_et_s)
        impact_days, lowest_km = np.min([self._lifetime(design, x, start_et_s) for x in orbits], 0)
        pole_km = site_position_km(90 * design.region.pole, 0.0)
        places = [*sites, Horizon.flat(pole_km, design.tracking.mask_deg)]
        try:
            planners = planners_for(design, orbits, start_et_s, self.gravity)
            figures = [[site_figures(planner, place) for place in places] for planner in planners]
        except ImpactError as impact:  # before the plans end, so it serves no site
            figures = [[_unheard(design.design.hours)] * len(places)]
            impact_days, lowest_km = (impact.et_s - start_et_s) / DAY_S, 0.0
        return {
            "mean_altitude_km": orbits[0].semi_major_axis_km - MOON_RADIUS_KM,
            "satellites": len(orbits),
            **_summary(np.array(figures), sites),
            "lasts_a_year": "yes" if impact_days * DAY_S > YEAR_S else "no",
            "impact_day": math.nan if math.isinf(impact_days) else impact_days,
            "lowest_km": lowest_km,
        }


def with_the_best_marked(rows: Iterable[Row]) -> list[Row]:
    """The Pareto front of the designs that last a year and give every site a fix.

    No other such design is as good in worst error, longest gap and number of satellites, and
    better in one of them.
    """
    rows, names = list(rows), ("worst_error_m", "longest_gap_min", "satellites")
    serves = np.array([x["lasts_a_year"] == "yes" and not x["sites_without_fix"] for x in rows])
    costs = np.array([[row[name] for name in names] for row in rows])
    marked = []
    for row, own, is_sound in zip(rows, costs, serves, strict=True):
        is_beaten = np.any(serves & np.all(costs <= own, axis=1) & np.any(costs < own, axis=1))
        marked.append(row | {"best": "yes" if is_sound and not is_beaten else "no"})
    return marked
