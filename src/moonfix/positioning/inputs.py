"""All that a user gives, sorted by satellite."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from moonfix.constants import Files
from moonfix.errors import InputError
from moonfix.formats.given import Ephemerides, Log, as_log, as_uploads
from moonfix.moon.given_times import Time, one_et_s
from moonfix.moon.time import format_utc
from moonfix.orbit.constellation import fly_together, is_on_the_orbit_of
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.positioning.options import Options
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry

# A reference receiver's log, or a list with its log of each satellite. None is one that it missed.
References = Any


class Link(NamedTuple):
    """What the receiver and any reference heard of one satellite, and the uploads of its orbit."""

    observations: Observations
    ephemerides: tuple[Ephemeris, ...]
    reference: Observations | None = None


def reference_logs(
    given: References | None, transmitters: list[str], two_way: bool
) -> list[Observations | None]:
    """One for each satellite. A log goes to the transmitter that it names, or else in order."""
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    logs = [None if one is None else as_log(one, two_way) for one in listed]
    if len(logs) > len(transmitters):
        raise InputError(f"the reference has {len(logs)} logs, which is more than one a satellite")
    named = {log.transmitter: log for log in logs if log and log.transmitter in transmitters}
    if len(named) == sum(log is not None for log in logs) and all(named):
        return [named.pop(name, None) for name in transmitters]
    return logs + [None] * (len(transmitters) - len(logs))


def as_links(
    satellites: Iterable[tuple[Log, Ephemerides]], reference: References, two_way: bool
) -> dict[int, Link]:
    """By the number of each satellite, counted from 1."""
    links = []
    for pair in satellites:
        if isinstance(pair, str) or not (isinstance(pair, Sequence) and len(pair) == 2):
            raise InputError("each satellite must be a pair of its Observations and its Ephemeris")
        log = as_log(pair[0], two_way)
        links.append(Link(log, as_uploads(pair[1], log.transmitter)))
    heard = reference_logs(reference, [link.observations.transmitter for link in links], two_way)
    return {k + 1: link._replace(reference=heard[k]) for k, link in enumerate(links)}


@dataclass(frozen=True)
class Inputs:
    """`links` are by the satellite's number."""

    links: dict[int, Link]
    options: Options
    odometry: Odometry | None = None

    def __post_init__(self) -> None:
        for (log, uploads, _), (other, its_uploads, _) in combinations(self.links.values(), 2):
            if other.is_copy_of(log):
                raise InputError(f"{other.name}: is given twice; each satellite has its own log")
            if any(fly_together(*pair) for pair in product(uploads, its_uploads)):
                raise InputError(
                    f"{its_uploads[0].name}: is the same orbit as {uploads[0].name}, so these are"
                    " not two satellites; give one log of it"
                )
        for log, uploads, reference in self.links.values():
            for earlier, later in pairwise(sorted(uploads, key=lambda one: one.arcs[0].start_et_s)):
                is_renamed = len({earlier.satellite, later.satellite} - {""}) > 1
                if is_renamed and not is_on_the_orbit_of(earlier, later):
                    raise InputError(
                        f"{later.name}: is the orbit of {later.satellite}, and no upload of"
                        f" {earlier.satellite}; give it with its own log, by --satellite"
                    )
            if reference and reference.is_copy_of(log):
                cause = "is the log itself; a reference is another receiver"
                raise InputError(f"{reference.name}: {cause}")

    @property
    def observations(self) -> Observations:
        """The log after which messages name the whole."""
        return next(iter(self.links.values())).observations

    @property
    def logs(self) -> list[Observations]:
        return [x for log, _, reference in self.links.values() for x in (log, reference) if x]

    def alone(self, link: Link) -> "Inputs":
        """One satellite's log, with no reference."""
        options = replace(
            self.options, reference_site=None, reference_oscillator=None, reference_error_m=None
        )
        return Inputs({1: link._replace(reference=None)}, options, self.odometry)

    def with_logs(self, change: Callable[[Observations], Observations | None]) -> "Inputs":
        """With each log changed. A satellite whose log becomes None is left out."""
        links = {
            number: Link(new, uploads, reference and change(reference))
            for number, (log, uploads, reference) in self.links.items()
            if (new := change(log))
        }
        return replace(self, links=links)

    def between(
        self, start: Time | None, stop: Time | None, exclude: Iterable[Sequence[Time]]
    ) -> "Inputs":
        """With only the samples from `start` to `stop` that lie in no span of `exclude`."""
        spans: list[Any] = [*exclude]
        spans = [spans] if spans and not np.ndim(spans[0]) else spans
        spans_et_s = [[one_et_s(x, "--exclude") for x in span] for span in spans]
        if any(len(span) != 2 or span[0] >= span[1] for span in spans_et_s):
            raise InputError("--exclude needs two times, with the earlier one first")
        first_et_s = -math.inf if start is None else one_et_s(start, "--start")
        last_et_s = math.inf if stop is None else one_et_s(stop, "--stop")

        def cut(log: Observations) -> Observations | None:
            kept = (log.et_s >= first_et_s) & (log.et_s <= last_et_s)
            for from_et_s, to_et_s in spans_et_s:
                kept &= (log.et_s < from_et_s) | (log.et_s > to_et_s)
            return log if kept.all() else log.select(kept) if kept.any() else None

        if not (inputs := self.with_logs(cut)).links:
            span = " to ".join(format_utc(x, 0) for x in self.observations.et_s[[0, -1]])
            raise InputError(
                f"{self.observations.name}: runs from {span} UTC, and the cuts leave none of it"
            )
        return inputs

    def _everything(self) -> list[Observations | Ephemeris | Odometry]:
        uploads = (one for link in self.links.values() for one in link.ephemerides)
        return [*self.logs, *uploads, *filter(None, [self.odometry])]

    @property
    def simulated(self) -> bool:
        return any(one.simulated for one in self._everything())

    @property
    def files(self) -> Files:
        return tuple(dict.fromkeys(file for one in self._everything() for file in one.files))
