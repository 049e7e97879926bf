"""The designs of a sweep: every combination of some values of the config, and their jobs."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

from pydantic import ValidationError

from moonfix.orbit.settings import Elements, Forces
from moonfix.schema import Sections, Whole
from moonfix.signal.settings import Clocks, Link, Tracking
from moonfix.simulation.settings import Epochs, Ground, Region
from moonfix.study.settings import DesignBasis, Stability

MAX_DESIGNS = 2000
DESIGNS_PER_JOB = 8

_VARIABLE = re.compile(r"(orbit|link|design)\.\w+|clocks\.receiver\w*|tracking\.(mask|interval)\w+")
# `design.named_orbit` stands in place of these.
REPLACED_BY_A_NAME = re.compile(r"orbit\.\w+|design\.satellites")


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
        if (name := design.design.named_orbit) and (
            idle := [*filter(REPLACED_BY_A_NAME.fullmatch, sweep)]
        ):
            raise ValueError(f"{idle[0]} cannot be varied while design.named_orbit is {name}")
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
