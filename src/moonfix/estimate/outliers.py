"""Finding wild samples and dropouts, and measuring the noise."""

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.measurements import Measurements
from moonfix.jit import inline, kernel
from moonfix.signal.doppler import column_dot
from moonfix.signal.passes import pass_slices

_MAD_TO_SIGMA = 1.4826
_BLOCK = 24
_LOCAL_SIGMAS = 5.0
_GROSS_SIGMAS = 10.0
# No orbit or position error up to this size makes a sample count as part of a burst.
_GROSS_KM = 0.5
_WINDOW = 9


@inline
def _median(values: Array, count: int) -> float:
    """Of the first few values. Counting ranks has no branches, which beats sorting so few."""
    low, high = -np.inf, np.inf
    for i in range(count):
        below = above = 0
        for j in range(count):
            below += values[j] < values[i]
            above += values[j] > values[i]
        if below <= (count - 1) // 2:
            low = max(low, values[i])
        if above <= (count - 1) // 2:
            high = min(high, values[i])
    return 0.5 * (low + high)


@kernel
def _near_local_line(t_s: Array, residual: Array, sigma: Array) -> Array:
    keep, work = np.ones(len(t_s), np.bool_), np.empty(2 * _BLOCK)
    blocks = max(len(t_s) // _BLOCK, 1)
    for block in range(blocks):
        start, stop = block * len(t_s) // blocks, (block + 1) * len(t_s) // blocks
        count, lag = stop - start, (stop - start) // 2
        if count < 6:
            continue
        for j in range(start, stop - lag):
            work[j - start] = (residual[j + lag] - residual[j]) / (t_s[j + lag] - t_s[j])
        slope = _median(work, count - lag)
        for j in range(start, stop):
            work[j - start] = residual[j] - slope * (t_s[j] - t_s[start])
        level = _median(work, count)
        for j in range(count):
            work[j] = abs(work[j] - level)
        scatter = _MAD_TO_SIGMA * _median(work, count)
        for j in range(start, stop):
            off = abs(residual[j] - slope * (t_s[j] - t_s[start]) - level)
            keep[j] = off <= _LOCAL_SIGMAS * max(scatter, sigma[j])
    return keep


def _middle(values: Array) -> float:
    return float(np.sort(values)[len(values) // 2])


def screen(
    t_s: Array, residual_km_s: Array, sigma_km_s: Array, gradient: Array, bounds: Array
) -> Array:
    """Which samples to keep, given residuals and their `gradient` (3, n) near the answer.

    Position and orbit errors are smooth, so a wild sample stands off a robust line through its
    neighbours. A burst has no good neighbours, but stands off its pass as a whole.
    """
    keep = np.empty(len(t_s), bool)
    allowed_km_s = _GROSS_KM * np.sqrt(column_dot(gradient, gradient))
    for part in pass_slices(bounds):
        residual = residual_km_s[part]
        keep[part] = _near_local_line(t_s[part], residual, sigma_km_s[part])
        could_have_burst = not residual.max() - residual.min() <= allowed_km_s[part].min()
        if could_have_burst:
            off = np.abs(residual - _middle(residual))
            keep[part] &= off <= _GROSS_SIGMAS * _MAD_TO_SIGMA * _middle(off) + allowed_km_s[part]
    return keep


def typical_samples(measurements: Measurements) -> Measurements:
    """The median sample of each few in a row. It needs no position, and is seldom wild."""
    chosen = []
    for part in pass_slices(measurements.bounds):
        count = part.stop - part.start
        size = max(1, min(_WINDOW, count // 20)) // 2 * 2 + 1
        windows = np.arange(part.start, part.stop - count % size).reshape(-1, size)
        middle = np.argsort(measurements.rate_km_s[windows], axis=1)[:, size // 2]
        chosen.append(windows[:, 0] + middle)
    return measurements.select(np.concatenate(chosen))


def white_noise_sigma(residual: Array) -> float:
    """From third differences, which smooth errors hardly reach, and robust to wild samples."""
    return _MAD_TO_SIGMA * float(np.median(np.abs(np.diff(residual, 3)))) / 20**0.5


def count_dropouts(t_s: Array, bounds: Array) -> int:
    """Samples missing inside passes, at each pass's usual spacing."""
    steps = [np.diff(t_s[part]) for part in pass_slices(bounds)]
    return sum(int(np.maximum(np.round(s / _middle(s)) - 1, 0).sum()) for s in steps if len(s))
