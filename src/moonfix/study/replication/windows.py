"""Choosing the stretches of the ingested orbit that are predicted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array, Row
from moonfix.errors import InputError
from moonfix.moon.environment import Environment
from moonfix.moon.time import format_tdb
from moonfix.orbit.ephemeris import SAME_EPOCH_S, as_arc
from moonfix.orbit.survey import Stretch, nodes_within
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.streams import stream
from moonfix.study.settings import Prediction

# An orbit that is solved day by day has a seam each day, and so no clean arc of a full day.
_NEARLY_WHOLE = 0.95
# With room for fewer predictions than this end to end, they mostly repeat each other.
_FEWEST_APART = 10
# A state at midnight TDB comes 69 s before the day begins in UTC.
_BEFORE_THE_DATE_S = 120.0


@dataclass(frozen=True)
class Windows:
    """The stretches of the true orbit to predict, with how they were chosen.

    `ends` holds each one's first state, and the given state at which its miss is measured.
    `shortfall` says how they fall short of the configured study. It is empty if they do not.
    `left_out` has a row for each span that was drawn but crosses a break. Others took their places.
    """

    arcs: list[Trajectory]
    ends: list[Trajectory]
    shortfall: str
    left_out: list[Row]

    @property
    def span_et_s(self) -> tuple[float, float]:
        return min(a.start_et_s for a in self.arcs), max(a.stop_et_s for a in self.arcs)

    def environment(self) -> Environment:
        return Environment.from_spice(self.span_et_s[0], max(a.stop_et_s for a in self.ends))

    @property
    def summary(self) -> str:
        hours = [arc.t_s[-1] / 3600 for arc in self.arcs]
        length = " to ".join(dict.fromkeys(f"{h:.3g}" for h in (min(hours), max(hours))))
        first, last = (format_tdb(et_s)[:16].replace("T", " ") for et_s in self.span_et_s)
        count = "one prediction" if len(self.arcs) == 1 else f"{len(self.arcs)} predictions"
        return f"{count} of {length} h, from {first} to {last} TDB"


def _draw_starts(
    possible: Array, unbroken: Array, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Indices of `count` unbroken starts, and of those that were drawn first but are broken."""
    starts = np.flatnonzero(possible | unbroken)
    drawn = rng.choice(starts, min(count, len(starts)), replace=False)
    kept, left_out = drawn[unbroken[drawn]], np.sort(drawn[~unbroken[drawn]])
    spare = np.setdiff1d(np.flatnonzero(unbroken), kept)
    return np.r_[kept, rng.choice(spare, min(len(left_out), len(spare)), replace=False)], left_out


def _is_given(et_s: Array, stretches: Sequence[Stretch]) -> Array:
    """Which times are those of given states, and not within a stretch that was filled."""
    spans_et_s = [(x.start_et_s, x.stop_et_s) for x in stretches if x.kind == "filled"]
    insides_et_s = np.reshape(spans_et_s, (-1, 2)) + np.array([SAME_EPOCH_S, -SAME_EPOCH_S])
    return np.asarray(np.searchsorted(insides_et_s.ravel(), et_s) % 2 == 0)


def _left_out_row(start_et_s: float, stop_et_s: float, stretches: Sequence[Stretch]) -> Row:
    crossed = [
        f"{one.kind} at {format_tdb(one.start_et_s)}"
        for one in stretches
        if one.kind not in ("clean", "filled") and start_et_s <= one.start_et_s < stop_et_s
    ]
    return {
        "start_tdb": format_tdb(start_et_s),
        "stop_tdb": format_tdb(stop_et_s),
        "crosses": "; ".join(crossed) or "a break's margin, or a high part of the orbit",
    }


def choose_windows(
    clean: Sequence[Trajectory],
    plan: Prediction,
    dates_et_s: tuple[float, float],
    seed: int,
    stretches: Sequence[Stretch] = (),
) -> Windows:
    """Random starts at given states of low, clean arcs; within the dates if there are any."""
    duration_s = 3600 * plan.duration_h
    ceiling_km = MOON_RADIUS_KM + plan.max_altitude_km
    low = [a for a in clean if np.linalg.norm(a.position_km, axis=1).max() < ceiling_km]
    usable, notes = low or list(clean), [] if low else ["the orbit is not a low one"]

    owner = np.concatenate([np.full(len(arc.t_s), k) for k, arc in enumerate(usable)])
    et_s = np.concatenate([arc.et_s for arc in usable])
    states, given = np.vstack([arc.states for arc in usable]), _is_given(et_s, stretches)
    owner, et_s, states = owner[given], et_s[given], states[given]
    left_s = np.array([arc.stop_et_s for arc in usable])[owner] - et_s + 1e-3
    dated = (et_s >= dates_et_s[0] - _BEFORE_THE_DATE_S) & (et_s <= dates_et_s[1])
    whole = left_s >= duration_s
    if np.count_nonzero(whole & dated if dated.any() else whole) < plan.count:
        whole = left_s >= _NEARLY_WHOLE * duration_s
    in_period = dated if np.any(whole & dated) else np.ones(len(et_s), bool)
    possible = in_period & (et_s + duration_s <= et_s.max() + 1e-3)
    rng = stream(seed, 0, "predictions")
    chosen, left_out = _draw_starts(possible, whole & in_period, plan.count, rng)
    if len(chosen):
        arcs = [nodes_within(usable[owner[k]], et_s[k], et_s[k] + duration_s) for k in chosen]
        spanned_s = sum(np.ptp(usable[k].t_s) for k in np.unique(owner[chosen]))
        if spanned_s < _FEWEST_APART * duration_s:
            notes.append(f"all the predictions lie within {spanned_s / 3600:.0f} h of data")
    else:
        usable.sort(key=lambda arc: arc.start_et_s - arc.stop_et_s)
        longest_s = np.ptp(usable[0].t_s)
        arcs = [arc for arc in usable if np.ptp(arc.t_s) >= longest_s / 2][: plan.count]
        notes.append(f"no unbroken stretch lasts {plan.duration_h:g} h, so the longest are used")
    if any(len(arc.t_s) < 2 for arc in arcs):
        raise InputError("lro.prediction.duration_h: is shorter than the ingested orbit's step")
    if not np.any(whole & dated if len(chosen) else dated):
        first, last = (format_tdb(one)[:10] for one in dates_et_s)
        notes.append(f"we have no data for the dates {first} to {last}")
    crossing = [_left_out_row(x, x + duration_s, stretches) for x in et_s[left_out].tolist()]
    arcs, ends = [as_arc(arc.et_s, arc.states) for arc in arcs], []
    for arc in arcs:
        end = np.searchsorted(et_s, arc.stop_et_s - SAME_EPOCH_S)
        ends.append(
            as_arc(np.r_[arc.start_et_s, et_s[end]], np.array([arc.states[0], states[end]]))
        )
    return Windows(arcs, ends, "; ".join(notes), crossing)
