"""The separate-bias Kalman filter of Friedland (1969).

Each measurement is Cφ = Hx + ν, for the regressors φ and the states x. The filter is linear, so it
can run before φ is known. Its estimate of the states is then Xφ, with the covariance P:

    predict    X ← FX             P ← FPFᵀ + Q
    update     S = HPHᵀ + R       K = PHᵀ/S        E = C − HX
               X ← X + KE         P ← P − KSKᵀ     M ← M + EᵀE/S

The cost of any biases, with every state marginalised, is φᵀMφ.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.receiver import AXES
from moonfix.estimate.errors.source import Bias
from moonfix.estimate.model import RECEIVER, Label, Layout
from moonfix.numeric.jit import inline, kernel

_NO_HISTORY = np.empty((0, 0))


class SparseSteps(NamedTuple):
    """A sparse matrix for each step. `values` has the shape (steps, entries)."""

    rows: Array
    columns: Array
    values: Array


class System(NamedTuple):
    """The matrices of consecutive steps. C and H have a row for each.

    F lists its entries that differ from the identity, and Q those on one side of its diagonal.
    `weight` is 1/R, so a step of zero weight only predicts.
    """

    F: SparseSteps
    Q: SparseSteps
    C: Array
    H: Array
    weight: Array


@inline
def _multiply_by_transition(matrix: Array, F: SparseSteps, step: int) -> None:
    """A ← FA, in place. F is upper triangular, and listed row by row from its diagonal."""
    for entry in range(len(F.rows)):
        i, j, value = F.rows[entry], F.columns[entry], F.values[step, entry]
        if value == (1.0 if i == j else 0.0):  # as in the identity, so nothing changes
            continue
        if i == j:
            for k in range(matrix.shape[1]):
                matrix[i, k] *= value
        else:
            for k in range(matrix.shape[1]):
                matrix[i, k] += value * matrix[j, k]


@inline
def _predict(X: Array, P: Array, F: SparseSteps, Q: SparseSteps, step: int) -> None:
    _multiply_by_transition(X, F, step)
    _multiply_by_transition(P, F, step)
    _multiply_by_transition(P.T, F, step)
    for entry in range(len(Q.rows)):
        i, j = Q.rows[entry], Q.columns[entry]
        P[i, j] += Q.values[step, entry]
        if i != j:
            P[j, i] += Q.values[step, entry]


@inline
def _update(
    X: Array, P: Array, M: Array, C: Array, H: Array, R: float, E: Array, HP: Array
) -> float:
    """One scalar measurement. `E` and `HP` are work space. Returns S."""
    states, regressors = X.shape
    for k in range(regressors):
        E[k] = C[k]
    for k in range(states):
        HP[k] = 0.0
    for i in range(states):
        if H[i] == 0.0:
            continue
        for k in range(regressors):
            E[k] -= H[i] * X[i, k]
        for k in range(states):
            HP[k] += H[i] * P[i, k]
    S = R
    for i in range(states):
        S += HP[i] * H[i]

    for i in range(states):
        gain = HP[i] / S
        for k in range(regressors):
            X[i, k] += gain * E[k]
        for k in range(states):
            P[i, k] -= gain * HP[k]
    for i in range(regressors):
        weighted = E[i] / S
        for k in range(regressors):
            M[i, k] += weighted * E[k]
    return S


@kernel
def run_filter(X: Array, P: Array, M: Array, system: System, history: Array) -> float:
    """Take every step, in place, and return the sum of ln S.

    Unless `history` is empty, it receives the states after each step, at the linearisation point.
    """
    F, Q, C, H, weight = system
    E, HP, log_determinant = np.empty(len(M)), np.empty(len(P)), 0.0
    for step in range(len(weight)):
        _predict(X, P, F, Q, step)
        if weight[step] > 0.0:
            log_determinant += math.log(_update(X, P, M, C[step], H[step], 1 / weight[step], E, HP))
        if len(history):
            for i in range(len(X)):
                history[step, i] = X[i, 0]
    return log_determinant


class Segment(NamedTuple):
    """Steps that have the same unknowns, linearised at `point`. `t_s` holds the end of each."""

    layout: Layout
    point: Array
    t_s: Array
    system: System

    def steps(self, part: slice) -> "Segment":
        F, Q, *rows = self.system
        F, Q = (matrix._replace(values=matrix.values[part]) for matrix in (F, Q))
        return self._replace(t_s=self.t_s[part], system=System(F, Q, *(x[part] for x in rows)))


def selection_matrix(wanted: list[Label], given: list[Label]) -> Array:
    """The ones and zeros that pick `wanted` from `given`. One that is missing gets a zero row."""
    index, matrix = {label: k for k, label in enumerate(given)}, np.zeros((len(wanted), len(given)))
    for row, label in enumerate(wanted):
        if label in index:
            matrix[row, index[label]] = 1.0
    return matrix


@dataclass(frozen=True, eq=False)
class FilterState:
    """All that the measurements up to `t_s` say, in a fixed amount of memory.

    Attributes:
        point: the linearisation point, with a value for each of the layout's biases.
        X, P, M: the states' sensitivity to the regressors, their covariance, and the normal
            matrix. M leaves out the priors of the biases.
        log_determinant: the sum of ln S.
        count: how many measurements there were.
    """

    t_s: float
    layout: Layout
    point: Array
    X: Array
    P: Array
    M: Array
    log_determinant: float = 0.0
    count: int = 0

    @classmethod
    def before_any_data(cls, t_s: float, site_km: Array) -> "FilterState":
        """It knows nothing. `site_km` is only where to linearise first."""
        position = {(RECEIVER, axis): Bias(math.inf) for axis in AXES}
        matrices = np.zeros((0, 4)), np.zeros((0, 0)), np.zeros((4, 4))
        return cls(t_s, Layout((), position, frozenset(), {}, {}), site_km, *matrices)

    @property
    def biases(self) -> dict[Label, float]:
        """The linearisation point, by label."""
        return dict(zip(self.layout.biases, self.point.tolist(), strict=True))

    def about(self, point: Array) -> "FilterState":
        """The same state about another point. The regressors transform linearly, so it is exact."""
        change = self.layout.change_of_point(point - self.point)
        return replace(self, point=point, X=self.X @ change, M=change.T @ self.M @ change)

    def ready_for(self, segment: Segment) -> "FilterState":
        """A copy with a segment's unknowns, about its point.

        A new unknown starts from its prior. A state that ends is marginalised, and a bias that
        ends is held at zero.
        """
        old, new = self.layout, segment.layout
        values = dict(zip(new.biases, segment.point, strict=True))
        moved = self.about(np.array([values.get(label, 0.0) for label in old.biases]))
        regressors = selection_matrix(new.regressors, old.regressors)
        states = selection_matrix([*new.states], [*old.states])
        priors = np.diag([(x not in old.states) * variance for x, variance in new.states.items()])
        X, P = states @ moved.X @ regressors.T, states @ moved.P @ states.T + priors
        M = regressors @ moved.M @ regressors.T
        return replace(self, layout=new, point=segment.point, X=X, P=P, M=M)

    def after(self, segment: Segment, history: Array = _NO_HISTORY) -> "FilterState":
        """The state after a segment's steps. `run_filter` explains `history`."""
        state = self.ready_for(segment)
        added = run_filter(state.X, state.P, state.M, segment.system, history)
        return replace(
            state,
            t_s=float(segment.t_s[-1]),
            log_determinant=self.log_determinant + added,
            count=self.count + int(np.count_nonzero(segment.system.weight)),
        )
