"""One Kalman filter for any set of blocks.

The filter is linear, so it can run on the coefficients of every feature at once, before the
position is known. The whitened innovations then add up to one small matrix M, and the cost of any
position, with every state marginalised, is φᵀMφ for its features φ. This is the separate-bias
form of Friedland (1969).

Rows are padded and worked on in lanes. Unsigned indices spare numba its test for wrapping round.
"""

import math
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.jit import inline, kernel
from moonfix.lanes import WIDTH, fma, load, put, splat


class SparseSteps(NamedTuple):
    """A sparse matrix for each step. `values` has the shape (entries, steps)."""

    rows: Array
    columns: Array
    values: Array


@inline
def _copy(source: Array, target: Array) -> None:
    """As much as both hold."""
    for i in range(len(source)):
        for k in range(min(source.shape[1], target.shape[1])):
            target[i, k] = source[i, k]


@inline
def _padded(matrix: Array) -> Array:
    """A copy whose rows fill whole lanes."""
    padded = np.zeros((len(matrix), WIDTH * math.ceil(matrix.shape[1] / WIDTH)))
    _copy(matrix, padded)
    return padded


@inline
def _add_outer(matrix: Array, column: Array, first: int, factor: float, row: Array) -> None:
    """Add `factor` times the outer product of `column[first:]` and `row` to a padded matrix."""
    rows, stride = matrix.shape
    for k in range(0, stride, WIDTH):
        scaled = splat(factor) * load(row, k)
        for i in range(rows):
            at = i * stride + k
            put(matrix, at, fma(splat(column[np.uint64(first + i)]), scaled, load(matrix, at)))


@inline
def _predict(
    table: Array,
    features: int,
    transition: SparseSteps,
    noise: SparseSteps,
    scale: Array,
    step: int,
) -> None:
    """x ← Fx and P ← FPFᵀ + Q, in place. F is upper triangular, and listed row by row."""
    states, stride = table.shape
    # An entry on the diagonal scales a row, and any other adds to it. Then the same for columns.
    for entry in range(len(transition.rows)):
        i, j = transition.rows[entry], transition.columns[entry]
        value, keep = splat(transition.values[entry, step]), splat(0.0 if i == j else 1.0)
        for k in range(0, stride, WIDTH):
            old = keep * load(table, i * stride + k)
            put(table, i * stride + k, fma(value, load(table, j * stride + k), old))
    for entry in range(len(transition.rows)):
        i = np.uint64(features + transition.rows[entry])
        j = np.uint64(features + transition.columns[entry])
        factor = transition.values[entry, step]
        if i == j:
            for k in range(states):
                table[k, i] *= factor
        else:
            for k in range(states):
                table[k, i] += factor * table[k, j]
    for entry in range(len(noise.rows)):
        i, j = noise.rows[entry], noise.columns[entry]
        added = noise.values[entry, step] * scale[i] * scale[j]
        table[i, features + j] += added
        if i != j:
            table[j, features + i] += added


@inline
def _update(table: Array, quadratic: Array, row: Array, weight: float, innovation: Array) -> float:
    """One scalar measurement. Returns the variance of its innovation."""
    (states, stride), features = table.shape, len(quadratic)
    # Past the features, `innovation` comes to hold −PHᵀ.
    for k in range(stride):
        innovation[k] = row[k] if k < features else 0.0
    for k in range(0, stride, WIDTH):
        total = load(innovation, k)
        for i in range(states):
            total = fma(splat(-row[np.uint64(features + i)]), load(table, i * stride + k), total)
        put(innovation, k, total)
    variance = 1.0 / weight
    for i in range(features, features + states):
        variance -= row[np.uint64(i)] * innovation[np.uint64(i)]
    _add_outer(table, innovation, features, -1.0 / variance, innovation)
    _add_outer(quadratic, innovation, 0, 1.0 / variance, innovation)
    return variance


@kernel
def run_filter(
    table: Array,
    quadratic: Array,
    rows: Array,
    weight: Array,
    transition: SparseSteps,
    noise: SparseSteps,
    scale: Array,
    estimates: Array,
) -> float:
    """Take every step, and return the sum of log(S/R) over the innovations' variances S.

    Args:
        table: [X | P], updated in place. Row i holds state i's estimate for each feature, then
            its covariances.
        quadratic: M, updated in place.
        rows: for each step, the residual's coefficient on each feature, then H.
        weight: each step's 1/R. A step of zero weight only predicts.
        transition, noise: F and Q.
        scale: what widens each state's process noise, as a standard deviation.
        estimates: unless it is empty, receives the states after each step, at the anchor.
    """
    wide_table, wide_quadratic = _padded(table), _padded(quadratic)
    innovation, log_variance = np.empty(wide_table.shape[1]), 0.0
    for step in range(len(weight)):
        _predict(wide_table, len(quadratic), transition, noise, scale, step)
        if weight[step] > 0.0:
            variance = _update(wide_table, wide_quadratic, rows[step], weight[step], innovation)
            log_variance += math.log(variance * weight[step])
        if len(estimates):
            for i in range(len(table)):
                estimates[step, i] = wide_table[i, 0]
    _copy(wide_table, table)
    _copy(wide_quadratic, quadratic)
    return log_variance
