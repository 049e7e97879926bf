"""The designs of a sweep: every combination of some values of the config, and their jobs."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from moonfix.constants import MAX_PLANNED_SAMPLES, MOON_RADIUS_KM
from moonfix.orbit.settings import Elements, Forces
from moonfix.schema import Sections, Whole
from moonfix.signal.settings import Clocks, Link, Tracking
from moonfix.simulation.settings import Epochs, Ground, Region
from moonfix.study.settings import DesignBasis, Stability

MAX_DESIGNS = 2000
DESIGNS_PER_JOB = 8
FEWER_SAMPLES = "Lengthen tracking.interval_s, or shorten design.hours"

_VARIABLE = re.compile(r"(orbit|link|design)\.\w+|clocks\.receiver\w*|tracking\.(mask|interval)\w+")


class Design(Sections):
    """All of the config on which one row of a sweep depends."""

    seed: Whole
    design: DesignBasis
    orbit: Elements
    link: Link
    tracking: Tracking
    clocks: Clocks
    region: Region
    ground: Ground
    epochs: Epochs
    forces: Forces
    stability: Stability

    @property
    def digest(self) -> str:
        """Names it in the cache."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()[:12]


class Variant(NamedTuple):
    """A design, and its value of each key that is varied."""

    values: dict[str, Any]
    design: Design


def most_samples(design: Design) -> float:
    """Of one satellite on a plain ellipse, at the pole or the best latitude of the region."""
    orbit, always = design.orbit, 3600 * design.design.hours / design.tracking.interval_s
    if always <= MAX_PLANNED_SAMPLES:
        return always
    eccentric = np.linspace(0, 2 * math.pi, 720, endpoint=False)
    radius = 1 - orbit.eccentricity * np.cos(
        eccentric
    )  # in semi-major axes, and also the dwell time
    true = np.arctan2(
        math.sqrt(1 - orbit.eccentricity**2) * np.sin(eccentric),
        np.cos(eccentric) - orbit.eccentricity,
    )
    tilt, perilune, mask = np.radians(
        [orbit.inclination_deg, orbit.argument_of_perilune_deg, design.tracking.mask_deg]
    )
    under = np.arcsin(math.sin(tilt) * np.sin(true + perilune))
    reach = np.arccos(MOON_RADIUS_KM * math.cos(mask) / (orbit.semi_major_axis_km * radius)) - mask
    sites = np.radians([[*np.linspace(*design.region.latitude_deg, 9), 90 * design.region.pole]]).T
    cosine = (np.cos(reach) - np.sin(sites) * np.sin(under)) / (np.cos(sites) * np.cos(under))
    share_of_longitudes = np.arccos(np.clip(cosine, -1, 1)) / math.pi
    return float(always * np.mean(share_of_longitudes * radius, axis=1).max())


def variants(base: Design, sweep: Mapping[str, tuple[Any, ...]]) -> dict[str, Variant]:
    """By their digests. A ValueError names what cannot be used."""
    for key, values in sweep.items():
        if not _VARIABLE.fullmatch(key):
            raise ValueError(
                f"{key} cannot be varied. A sweep takes the keys of orbit, link and design, those"
                " of the receiver in clocks, tracking.mask_deg and tracking.interval_s"
            )
        base.value(key)
        if not values:
            raise ValueError(f"{key} lists no value")
    if (count := math.prod(map(len, sweep.values()))) > MAX_DESIGNS:
        raise ValueError(f"{count:,} designs are more than the limit of {MAX_DESIGNS:,}")
    found = {}
    for values in product(*sweep.values()):
        choice = dict(zip(sweep, values, strict=True))
        try:
            design = base.under(choice)
        except ValidationError as invalid:
            first, named = invalid.errors()[0], ", ".join(f"{k} = {v}" for k, v in choice.items())
            cause = [*map(str, first["loc"]), first["msg"].removeprefix("Value error, ")]
            raise ValueError(
                f"the design with {named} is not allowed: {': '.join(cause)}"
            ) from None
        if (samples := most_samples(design)) > MAX_PLANNED_SAMPLES:
            raise ValueError(
                f"the design with {design.design.hours:g} h at {design.tracking.interval_s:g} s"
                f" would hear about {samples:,.0f} samples, and the limit is"
                f" {MAX_PLANNED_SAMPLES:,}. {FEWER_SAMPLES}"
            )
        found[design.digest] = Variant({key: design.value(key) for key in sweep}, design)
    return found


def job_names(wanted: Mapping[str, Variant], cached: Iterable[str]) -> list[str]:
    """A job is named by its designs' digests. Cached jobs are kept, so only new designs are run."""
    names, waiting = [], set(wanted)
    for name in sorted(cached, key=lambda name: (-len(name), name)):
        if waiting >= set(name.split("-")):
            names.append(name)
            waiting -= set(name.split("-"))
    # Designs of one orbit share its propagation, so they go together.
    new = sorted(
        waiting, key=lambda digest: (wanted[digest].design.orbit.model_dump_json(), digest)
    )
    firsts = range(0, len(new), DESIGNS_PER_JOB)
    return names + ["-".join(new[first : first + DESIGNS_PER_JOB]) for first in firsts]
