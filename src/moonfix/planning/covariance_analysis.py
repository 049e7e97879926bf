"""The uncertainty that `locate` would report, found before any log exists.

The estimator gets samples that have no error, with the weights that the link budget expects. It
keeps the stated error model, since there are no data to choose another.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.batch import Fit, distinct_modes, fit_model, fits_over_time
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.height import Ground
from moonfix.estimate.measurements.normal_points import Pass
from moonfix.estimate.measurements.observables import observable
from moonfix.estimate.mirror import reflect
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.posterior import last_position
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.screening import least_noise, simultaneous
from moonfix.positioning.inputs import Inputs
from moonfix.positioning.matching import FEWEST_SAMPLES
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared, matched
from moonfix.positioning.report import floor_km
from moonfix.positioning.solve import MAX_SIGMA_KM, as_problem, on_the_ground
from moonfix.positioning.stated import oscillator_of
from moonfix.positioning.validate import implausible
from moonfix.signal.budget import sample_sigma_km_s, tracking_sigma_km_s
from moonfix.signal.scenario import Scenario


class Forecast(NamedTuple):
    """At one time: the standard deviations east, north and up, and whether one place is left."""

    sigma_enu_m: Array
    mirror_settled: bool


_NOTHING_KNOWN = Forecast(np.full(3, np.inf), False)


def _as_expected(
    one: Pass, scenario: Scenario, options: Options, samples: Array, is_shared: Array
) -> Pass:
    """As in `locate`, no sample has more weight than one at its pass's median range."""
    terms = model_terms(one.satellite, scenario.horizon.site_km)
    range_km = np.maximum(1 / terms.inverse_range, np.median(1 / terms.inverse_range))
    oscillator, interval_s = oscillator_of(one.receiver, options), scenario.tracking.interval_s
    tracking_km_s = tracking_sigma_km_s(scenario.link, range_km)
    if one.kind.is_range:
        noise = scenario.signals.range_sigma_km(scenario.link, range_km)
    elif one.kind.is_two_way:
        noise = tracking_km_s / math.sqrt(2)
    else:
        with_clock_km_s = sample_sigma_km_s(scenario.link, oscillator, interval_s, range_km)
        noise = np.where(is_shared, tracking_km_s, with_clock_km_s)
    sigma = np.hypot(np.maximum(noise, least_noise(one.kind)) / np.sqrt(samples), one.sigma)
    return replace(one, values=observable(one.kind).predicted(one.satellite, terms), sigma=sigma)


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
    inputs: Inputs,
    scenarios: dict[Owner, Scenario],
    samples: dict[tuple[Owner, str], Array],
    ground: Ground | None,
    times_et_s: Array,
) -> list[Forecast]:
    """A forecast for each of some increasing times. Of each log, only the time tags are used.

    `samples` has the `Sampling.times_s` of each receiver and satellite.
    """
    prepared, site_km = matched(inputs), scenarios[RECEIVER].horizon.site_km
    (update,), late_s = (
        prepared.updates,
        prepared.epoch_et_s - scenarios[RECEIVER].satellites[0].start_et_s,
    )
    is_shared = [np.zeros(len(one.t_s), bool) for one in update.passes]
    for j, k, first, second in simultaneous(update.passes):
        is_shared[j][first] = is_shared[k][second] = True
    for k, one in enumerate(update.passes):
        counts = np.interp(one.t_s + late_s, *samples[one.receiver, one.arc.name])
        update.passes[k] = _as_expected(
            one, scenarios[one.receiver], inputs.options, counts, is_shared[k]
        )
    start = FilterState.before_any_data(prepared.updates[0].start_s, site_km)
    prepared = replace(prepared, starts=[start])
    problem, times_s = as_problem(prepared, prepared.updates), times_et_s - prepared.epoch_et_s
    first_s = min(one.t_s[0] for one in prepared.passes if one.receiver == RECEIVER)
    enough_s = first_s + (FEWEST_SAMPLES - 1) * scenarios[RECEIVER].tracking.interval_s

    found, is_settled = [], False
    for fit in fits_over_time(prepared.model, problem, start, times_s, start.biases):
        if fit is None or fit.state.t_s < enough_s or not _bounds_the_position(fit):
            found.append(_NOTHING_KNOWN)
            continue
        if not is_settled and last_position(fit).sigma_enu_m.max() < 1e3 * MAX_SIGMA_KM:
            is_settled = _rules_out_the_mirror(prepared, fit, ground)
        (held,) = on_the_ground([fit], ground) if ground else [fit]
        sigma_enu_m = np.hypot(last_position(held).sigma_enu_m, 1e3 * floor_km(inputs.options))
        found.append(Forecast(sigma_enu_m, is_settled))
    return found
