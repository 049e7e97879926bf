"""Passes in time order, grouped by the arc that they lie on."""

from dataclasses import dataclass

from moonfix.estimate.orbit_aware.passes import Arc, Handover, Pass, Receiver
from moonfix.estimate.orbit_aware.samples import Samples

# A long record is worked through in parts, so that the arrays of each stay small.
_PASSES_AT_ONCE = 24


@dataclass(eq=False)
class Stretch:
    """Passes on one arc, which take the filter from `start_s` to `stop_s`.

    One that ends at the arc's `handover` has that in place of samples.
    """

    arc: Arc
    restart: bool
    start_s: float
    stop_s: float
    samples: list[Samples]
    handover: Handover | None = None


def _groups(passes: list[Pass]) -> list[list[Pass]]:
    groups: list[list[Pass]] = []
    for one in passes:
        group = groups[-1] if groups else []
        full = len(group) >= _PASSES_AT_ONCE and one.t_s[0] > max(p.t_s[-1] for p in group)
        if not group or full or one.arc is not group[0].arc:
            groups.append([])
        groups[-1].append(one)
    return groups


def split(
    passes: list[Pass], receivers: tuple[Receiver, ...], arc: Arc | None, now_s: float
) -> list[Stretch]:
    """`passes` are in time order. Before them the filter stands at `now_s`, on `arc` or on none."""
    stretches = []
    for group in _groups(passes):
        new, handover = group[0].arc, group[0].arc.handover
        if arc and handover and handover.former_errors is arc.errors and handover.t_s >= now_s:
            stretches.append(Stretch(new, True, now_s, handover.t_s, [], handover))
            arc, now_s = new, handover.t_s
        stop_s = max(now_s, *(one.t_s[-1] for one in group))
        by_receiver = ([p for p in group if p.receiver.name == r.name] for r in receivers)
        samples = [Samples.of(passes) for passes in by_receiver if passes]
        stretches.append(Stretch(new, new is not arc, now_s, stop_s, samples))
        arc, now_s = new, stop_s
    return stretches
