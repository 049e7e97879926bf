"""Where the error of one satellite's orbit restarts: at each upload, seam and manoeuvre."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from moonfix.constants import DAY_S, STATE
from moonfix.estimate.batch import Problem, filtered
from moonfix.estimate.errors.kepler import NominalOrbit, orbit_size_km
from moonfix.estimate.errors.receiver import Position
from moonfix.estimate.errors.source import NO_RECEIVER
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.upload_jump import UploadJump
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.numeric.quantiles import chi_square_quantile
from moonfix.orbit.quality import Quality
from moonfix.positioning.matching import (
    INTERPOLATION_MEMORY_S,
    Source,
    Span,
    Uploads,
)
from moonfix.positioning.options import Options
from moonfix.positioning.stated import Errors, file_errors, orbit_errors

# Keeps the weight of a jump finite where interpolation is exact.
_LEAST_ERROR_KM_S = 1e-8
# The χ² of a jump between independent uploads falls outside these probabilities once in a thousand.
_USUAL_PROBABILITIES = 0.0005, 0.9995
_WORST_UPLOAD = 10.0  # times its stated error


class Arc(NamedTuple):
    """A stretch of ephemeris with one continuous error, whose priors hold at `start_s`.

    `source` is that of its latest sample, which was at `last_s`.
    """

    owner: Owner
    start_s: float
    orbit: NominalOrbit
    quality: Quality
    errors: Errors
    source: Source
    last_s: float


def _chi_square(jump: UploadJump, *arcs: Arc) -> float:
    """Of a jump, if the two arcs' errors are independent and as stated."""
    errors = {RECEIVER: (Position(),)} | {arc.owner: arc.errors for arc in arcs}
    model = Model(errors, {RECEIVER: NO_RECEIVER}, {arc.owner: arc.start_s for arc in arcs})
    start = FilterState.before_any_data(jump.t_s, np.zeros(3))
    end = filtered(model, Problem([jump], [start], jump.t_s), start, {})
    return float(end.M[0, 0])


@dataclass
class ArcChain:
    """One satellite's arcs in time order, and the jumps between them that can be measured.

    No jump is measured before `not_before_s`, where a tracker's last update ended.
    """

    satellite: str
    uploads: Uploads
    options: Options
    epoch_et_s: float
    not_before_s: float
    arcs: list[Arc]
    jumps: list[UploadJump] = field(default_factory=list)

    def extend(self, span: Span) -> Owner:
        """Take in the next span, and return its arc."""
        former = self.arcs[-1] if self.arcs else None
        if not former:
            self.arcs.append(self._new_arc(span, None))
        elif not self._continues(former.source, span.source):
            arc = self._new_arc(span, former)
            jump = self._jump(former, arc, float(span.samples.t_s[0]))
            chi_square = _chi_square(jump, former, arc) if jump else math.inf
            low, high = (chi_square_quantile(x, 6) for x in _USUAL_PROBABILITIES)
            # A smaller jump is far below the priors, so the error stays as it was. A larger one
            # says that the orbits are worse than stated. A far larger one is a manoeuvre.
            if chi_square > low:
                self.arcs.append(arc)
            if jump and low < chi_square < high * _WORST_UPLOAD**2:
                self.jumps.append(jump)
        arc = self.arcs[-1]
        self.arcs[-1] = arc._replace(
            source=span.source, last_s=max(arc.last_s, span.samples.t_s[-1])
        )
        return arc.owner

    def _new_arc(self, span: Span, former: Arc | None) -> Arc:
        state, first_s = span.samples.satellite[:, 0], float(span.samples.t_s[0])
        quality, start_s = (
            self.options.quality_of(span.source.ephemeris),
            self._start_s(span, former),
        )
        predicted_from_s = start_s if quality.day_m else -math.inf
        orbit = NominalOrbit(first_s, state, orbit_size_km(state), predicted_from_s)
        errors = orbit_errors(quality, orbit) + file_errors(span.source.ephemeris)
        owner = Owner(self.satellite, former.owner.arc + 1 if former else 1)
        last_s = former.last_s if former else first_s
        return Arc(owner, start_s, orbit, quality, errors, span.source, last_s)

    def _start_s(self, span: Span, former: Arc | None) -> float:
        """When the prediction under a span began."""
        first_s, source = float(span.samples.t_s[0]), span.source
        if not self.options.quality_of(source.ephemeris).day_m:
            return first_s
        if former and source.only_manoeuvres_since(former.source):
            return former.start_s
        if self.options.ephemeris_age_h is not None:
            return first_s - 3600 * self.options.ephemeris_age_h
        # A long file is seldom one prediction, so no more than a day is assumed.
        seams_et_s = [one.start_et_s for one in source.breaks if one.kind == "seam"]
        start_et_s = max([source.ephemeris.start_et_s, *seams_et_s])
        return max(start_et_s - self.epoch_et_s, first_s - DAY_S)

    def _jump(self, former: Arc, arc: Arc, first_s: float) -> UploadJump | None:
        """Where the new arc takes over, if the former reaches so far."""
        t_s = max(arc.start_s, former.last_s, self.not_before_s)
        if t_s > first_s or not (former.errors and arc.errors):
            return None
        old, new = (self.uploads.state_at(x.source, self.epoch_et_s + t_s) for x in (former, arc))
        if not (old and new):
            return None
        (old_state, old_error_km_s), (new_state, new_error_km_s) = old, new
        sigma_km_s = math.hypot(old_error_km_s, new_error_km_s, _LEAST_ERROR_KM_S)
        sigma = np.repeat([sigma_km_s * INTERPOLATION_MEMORY_S, sigma_km_s], 3)
        jump = (new_state - old_state)[STATE]
        return UploadJump(former.owner, arc.owner, t_s, new_state, jump, sigma)

    def _continues(self, former: Source, new: Source) -> bool:
        """Whether nothing lies between but joins of one solution, such as of its fitted pieces."""
        if former.ephemeris is new.ephemeris:
            return former == new
        return not new.breaks and self.uploads.are_one_solution(former.ephemeris, new.ephemeris)
