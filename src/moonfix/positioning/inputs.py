"""All that a user gives, sorted by satellite."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import NamedTuple

from moonfix.errors import InputError
from moonfix.orbit.constellation import fly_together, is_on_the_orbit_of
from moonfix.orbit.ephemeris import Ephemerides, Ephemeris, as_uploads
from moonfix.positioning.options import Options
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry

# A reference receiver's log, or its log of each satellite. None stands for one that it missed.
References = Observations | Sequence[Observations | None]


class Link(NamedTuple):
    """What the receiver and any reference heard of one satellite, and the uploads of its orbit."""

    observations: Observations
    ephemerides: tuple[Ephemeris, ...]
    reference: Observations | None = None


def reference_logs(given: References | None, transmitters: list[str]) -> list[Observations | None]:
    """One for each satellite. A log goes to the transmitter that it names, or else in order."""
    logs = [given] if isinstance(given, Observations) else [*(given or ())]
    if len(logs) > len(transmitters):
        raise InputError(f"the reference has {len(logs)} logs, which is more than one a satellite")
    named = {log.transmitter: log for log in logs if log and log.transmitter in transmitters}
    if len(named) == sum(log is not None for log in logs) and all(named):
        return [named.pop(name, None) for name in transmitters]
    return logs + [None] * (len(transmitters) - len(logs))


def as_links(
    satellites: Iterable[tuple[Observations, Ephemerides]], reference: References | None
) -> dict[int, Link]:
    """By the number of each satellite, counted from 1."""
    links = []
    for pair in satellites:
        is_pair = isinstance(pair, Sequence) and len(pair) == 2
        if not (is_pair and isinstance(pair[0], Observations)):
            raise InputError("each satellite must be a pair of its Observations and its Ephemeris")
        links.append(Link(pair[0], as_uploads(pair[1])))
    heard = reference_logs(reference, [link.observations.transmitter for link in links])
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
            if fly_together(uploads[0], its_uploads[0]):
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

    @property
    def simulated(self) -> bool:
        files: list[Observations | Ephemeris | Odometry | None] = [self.odometry]
        for log, uploads, reference in self.links.values():
            files += [log, *uploads, reference]
        return any(one.simulated for one in files if one)
