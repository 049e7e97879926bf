"""Studies with an ingested orbit as the truth, and our prediction of it as the ephemeris."""

from collections.abc import Iterator
from dataclasses import dataclass

from moonfix.moon.gravity import GravityField
from moonfix.orbit.ephemeris import window
from moonfix.orbit.fill import fill_in
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.quality import sized_operational
from moonfix.orbit.settings import Forces
from moonfix.orbit.sparse import FROM_START, blend_time_s
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import find_passes
from moonfix.simulation.sites import Sites
from moonfix.study.records import Origin
from moonfix.study.replication.ingest import Kernels, read_back, times_within
from moonfix.study.replication.prediction import force_models, predict
from moonfix.study.replication.windows import Windows

# The keys of `prediction.force_models` that serve as ephemerides, the full model first.
PREDICTORS = ("full", "halo_like")
_STEP_S = 20.0
_DRAWS_PER_SITE = 100


def _filled_day(kernel: Kernels, fill: str, day: Trajectory, ends: Trajectory) -> Trajectory:
    """It leaves out the start, in which one fill slides from one orbit to another."""
    orbit = read_back(kernel[fill], times_within(day.start_et_s, day.stop_et_s, _STEP_S))
    return window(orbit, day.start_et_s + blend_time_s(FROM_START, ends.t_s[-1]), day.stop_et_s)


def days_and_predictions(
    windows: Windows, origin: Origin, kernels: Kernels, forces: Forces, field: GravityField
) -> tuple[list[Trajectory], list[Trajectory]]:
    """Each fill's Moon-fixed orbit on each day, then each predictor's J2000 prediction of each.

    The days that sized the operational quality are left out, unless there are no others.
    """
    pairs = list(zip(windows.arcs, windows.ends, strict=True))
    pairs = [(day, ends) for day, ends in pairs if not sized_operational(day.start_et_s)] or pairs
    environment, models = windows.environment(), force_models(forces, forces.gravity_degree)
    full, *_ = predictors = [Propagator.build(models[m][1], environment, field) for m in PREDICTORS]
    days = [
        _filled_day(kernels, fill, day, ends) if fill else fill_in(full, day)[0]
        for fill in origin.fills
        for day, ends in pairs
    ]
    predictions = [predict(propagate, day) for propagate in predictors for day, _ in pairs]
    return [day.moon_fixed(environment) for day in days], predictions


@dataclass(frozen=True)
class ServedSite:
    """A random site under one fill of one of the days, with each prediction of that day."""

    draw: int
    horizon: Horizon
    fill: str
    orbit: Trajectory
    predictions: dict[str, Trajectory]
    passes: int


def best_served_sites(
    days: list[Trajectory],
    predictions: list[Trajectory],
    fills: tuple[str, ...],
    sites: Sites,
    count: int,
    passes: int,
) -> Iterator[ServedSite]:
    """A site for each day in turn: the first that is drawn and sees `passes` passes.

    The orbit need not suit the region. If too few sites see that many, the number is lowered until
    enough do. Only geometry decides, and all fills share the sites.
    """
    day_count, chosen = len(days) // len(fills), []
    for place in range(count):
        seen: dict[int, int] = {}
        for draw in range(place, _DRAWS_PER_SITE * count, count):
            orbits, horizon = days[place % day_count :: day_count], sites.draw(draw)
            bounds = (find_passes(orbit, horizon, sites.tracking, passes)[1] for orbit in orbits)
            seen[draw] = min(map(len, bounds)) - 1
            if seen[draw] == passes:
                break
        chosen.append(max(seen.items(), key=lambda item: item[1]))
    reached = max(min(heard for _, heard in chosen), 1)
    for place, (draw, _) in enumerate(chosen):
        of_day = slice(place % day_count, None, day_count)
        by_predictor = dict(zip(PREDICTORS, predictions[of_day], strict=True))
        for fill, orbit in zip(fills, days[of_day], strict=True):
            yield ServedSite(draw, sites.draw(draw), fill, orbit, by_predictor, reached)
