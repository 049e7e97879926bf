"""Time tags that are whole seconds, though the samples were taken between them.

The Doppler's change over a step, beside its change over the steps around, tells how long the step
really was. Its *excess* is how much longer it is tagged.
"""

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.outliers import MAD_TO_SIGMA

_FEWEST_STEPS, _FEWEST_FOR_SCATTER = 24, 200
# Cutting changes a step by up to about a second. An excess outside this range has another cause.
_LEAST_S, _MOST_S = 0.1, 1.3


def _scatter(values: Array) -> float:
    return MAD_TO_SIGMA * float(np.median(np.abs(values)))


def _long_steps_prove_shorter(excess_s: Array, longer_s: Array) -> bool:
    """As when evenly spaced samples are cut, or a logger polls its receiver."""
    sign = np.trunc(longer_s).clip(-1, 1)
    if (count := np.count_nonzero(sign)) < 3:
        return False
    cut_s = np.median((sign * excess_s)[sign != 0])
    scatter_s = _scatter(excess_s - cut_s * sign)
    return bool(scatter_s < 1 and max(_LEAST_S, 8 * scatter_s / np.sqrt(count)) < cut_s < _MOST_S)


def _steps_scatter(excess_s: Array, slope_hz_s: Array) -> bool:
    """As when samples fall anywhere in their second.

    Noise would scatter more where the slope is gentle, and a curve's excess would keep its sign.
    """
    is_steep = slope_hz_s > np.median(slope_hz_s)
    if is_steep.sum() < _FEWEST_FOR_SCATTER / 2:
        return False
    steep_s, gentle_s = _scatter(excess_s[is_steep]), _scatter(excess_s[~is_steep])
    can_tell = np.median(slope_hz_s[is_steep]) > 3 * np.median(slope_hz_s[~is_steep])
    alternates = np.mean(excess_s[1:] * excess_s[:-1] < 0) > 0.6
    return bool(
        can_tell and alternates and _LEAST_S < steep_s < _MOST_S and gentle_s < 1.5 * steep_s
    )


def has_cut_tags(et_s: Array, doppler_hz: Array) -> bool:
    """Whether the tags were cut to whole seconds. Held values must be left out first."""
    steps_s, changes_hz = np.diff(et_s), np.diff(doppler_hz)
    fractions_s = np.abs(steps_s - steps_s.round())[steps_s < 100]
    if len(fractions_s) < _FEWEST_STEPS or fractions_s.max() > 1e-3:
        return False
    around_s, around_hz = steps_s[:-2] + steps_s[2:], changes_hz[:-2] + changes_hz[2:]
    longer_s = (steps_s[1:-1] - around_s / 2).round(1)
    if not (usable := (around_hz != 0) & (np.abs(longer_s) <= 2)).any():
        return False
    slope_hz_s = around_hz[usable] / around_s[usable]
    excess_s = steps_s[1:-1][usable] - changes_hz[1:-1][usable] / slope_hz_s
    return _long_steps_prove_shorter(excess_s, longer_s[usable]) or _steps_scatter(
        excess_s, np.abs(slope_hz_s)
    )
