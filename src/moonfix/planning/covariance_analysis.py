"""The uncertainty that `locate` would report, found before any log exists.

The estimator gets samples that have no error, with the weights that the link budget expects. It
keeps the stated error model, since there are no data to choose another.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.batch import Fit, distinct_modes, fit_model, fits_over_time
from moonfix.estimate.drive import Drive
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.doppler import Pass
from moonfix.estimate.measurements.height import Ground
from moonfix.estimate.mirror import reflect
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.posterior import last_position
from moonfix.estimate.range_rate import model_terms
from moonfix.positioning.matching import MatchedLog
from moonfix.positioning.prepare import LEAST_NOISE_KM_S, Inputs, Prepared, matched
from moonfix.positioning.report import floor_km
from moonfix.positioning.solve import as_problem, on_the_ground
from moonfix.positioning.stated import oscillator_of
from moonfix.positioning.validate import MAX_SIGMA_KM, implausible
from moonfix.signal.budget import sample_sigma_km_s
from moonfix.signal.settings import Link


class Forecast(NamedTuple):
    """At one time: the standard deviations east, north and up, and whether one place is left."""

    sigma_enu_m: Array
    mirror_settled: bool


_NOTHING_KNOWN = Forecast(np.full(3, np.inf), False)


def _expected_passes(
    inputs: Inputs,
    site_km: Array,
    link: Link,
    log: MatchedLog,
    owner: Owner,
    arcs: list[Owner],
    drive: Drive | None,
) -> Iterator[Pass]:
    """As in `locate`, no sample has more weight than one at its pass's median range."""
    place_km = site_km if owner == RECEIVER else inputs.options.reference_km
    assert place_km is not None
    oscillator = oscillator_of(owner, inputs.options)
    for span, arc in zip(log.spans, arcs, strict=True):
        terms, count = model_terms(span.satellite, place_km), len(span.t_s)
        range_km = np.maximum(1 / terms.inverse_range, np.median(1 / terms.inverse_range))
        noise_km_s = sample_sigma_km_s(link, oscillator, np.diff(span.t_s).min(), range_km)
        sigma_km_s = np.hypot(np.maximum(noise_km_s, LEAST_NOISE_KM_S), span.interpolation_km_s)
        samples = span.t_s, terms.rate_km_s, sigma_km_s, np.ones(count, bool)
        yield Pass(owner, arc, *samples, span.satellite, span.orbit)


def _bounds_the_position(fit: Fit) -> bool:
    """A few grazing samples may leave a direction with no information at all."""
    try:
        return fit.degrees_of_freedom >= 1 and bool(np.all(fit.linear_covariance().diagonal() > 0))
    except np.linalg.LinAlgError:
        return False


def _rules_out_the_mirror(prepared: Prepared, fit: Fit, ground: Ground | None) -> bool:
    """Whether the samples up to the time of `fit`, which is at the site, leave one candidate."""
    own = [x for x in prepared.passes if x.receiver == RECEIVER and x.t_s[0] < fit.state.t_s]
    longest = max(own, key=lambda one: min(one.t_s[-1], fit.state.t_s) - one.t_s[0])
    heard = longest.satellite[:, : max(longest.t_s.searchsorted(fit.state.t_s), 3)]
    start = FilterState.before_any_data(fit.start.t_s, reflect(fit.site_km, heard))
    problem = as_problem(prepared, prepared.updates)._replace(starts=[start], stop_s=fit.state.t_s)
    (mirror,) = fit_model(prepared.model, problem, loses_below=fit.log_evidence)
    modes = distinct_modes([fit, mirror])
    modes = on_the_ground(modes, ground) if ground else modes
    return sum(not implausible(last_position(mode), prepared) for mode in modes) < 2


def forecasts(
    inputs: Inputs, site_km: Array, link: Link, ground: Ground | None, times_et_s: Array
) -> list[Forecast]:
    """A forecast for each of some increasing times. Of each log, only the time tags are used."""
    prepared = matched(inputs, None, partial(_expected_passes, inputs, site_km, link))
    start = FilterState.before_any_data(prepared.updates[0].start_s, site_km)
    prepared = replace(prepared, starts=[start])
    problem, times_s = as_problem(prepared, prepared.updates), times_et_s - prepared.epoch_et_s
    first_s = min(one.t_s[0] for one in prepared.passes if one.receiver == RECEIVER)

    found, is_settled = [], False
    for fit in fits_over_time(prepared.model, problem, start, times_s):
        if fit is None or fit.state.t_s <= first_s or not _bounds_the_position(fit):
            found.append(_NOTHING_KNOWN)
            continue
        if not is_settled and last_position(fit).sigma_enu_m.max() < 1e3 * MAX_SIGMA_KM:
            is_settled = _rules_out_the_mirror(prepared, fit, ground)
        (held,) = on_the_ground([fit], ground) if ground else [fit]
        sigma_enu_m = np.hypot(last_position(held).sigma_enu_m, 1e3 * floor_km(inputs.options))
        found.append(Forecast(sigma_enu_m, is_settled))
    return found
