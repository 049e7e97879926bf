"""Samples of any kind, which enter the filter as normal points: means over some seconds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from moonfix.constants import ACCELERATION, POSITION, STATE, VELOCITY, Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.measurements.measurement import Linearised, Receivers
from moonfix.estimate.measurements.observables import observable
from moonfix.estimate.model import Model, Owner
from moonfix.estimate.range_rate import ModelTerms, circular_jerk, model_terms
from moonfix.estimate.samples import DopplerSamples
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.observations import DOPPLER, Kind

# A long log is worked through in parts, so that the arrays of each stay small.
_PASSES_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class Pass:
    """Consecutive samples of one kind and one receiver, under one arc of one satellite.

    Attributes:
        t_s: time tags, at the middle of any averaging interval.
        values, sigma: the samples less their relativistic shift, and their white noise.
        kept: which samples are no outliers.
        satellite: its Moon-fixed states at `t_s`, shape (9, n).
        orbit: gives them at other times. Only a time offset or an averaging needs it.
        integration_s: how long each sample was averaged, as its log states.
        tag_step_s: to what the tags were rounded.
        jumps_s: when the frequency seems to jump.
        own_share: of the noise's variance. The rest is the receiver's oscillator's, and is
            modelled with it, because other passes at the same times have it too.
    """

    receiver: Owner
    arc: Owner
    t_s: Array
    values: Array
    sigma: Array
    kept: Array
    satellite: Array
    orbit: Trajectory | None = None
    integration_s: Array | float = 0.0
    tag_step_s: float = 0.0
    jumps_s: tuple[float, ...] = ()
    kind: Kind = DOPPLER
    own_share: Array | float = 1.0

    def satellite_at(self, t_s: Array) -> Array:
        """Past the orbit's ends, where a time offset can push a sample, a Taylor series goes on."""
        assert self.orbit
        within_s = np.clip(t_s, self.orbit.t_s[0], self.orbit.t_s[-1])
        satellite, dt = self.orbit.at(within_s), t_s - within_s
        if not dt.any():
            return satellite
        r, v, a = satellite[POSITION], satellite[VELOCITY], satellite[ACCELERATION]
        j = circular_jerk(r, v, a)
        return np.vstack(
            [r + dt * (v + dt * (a / 2 + dt * j / 6)), v + dt * (a + dt * j / 2), a + dt * j]
        )


def link_name(receiver: Owner, kind: Kind) -> str:
    return f"{receiver.name}'s {'two-way range' if kind.is_two_way else 'pseudorange'}"


def as_samples(passes: Sequence[Pass]) -> DopplerSamples:
    """Passes joined as the paper's estimator takes them, with equal weights."""
    t_s, values, satellite = (
        np.concatenate([getattr(one, name) for one in passes], axis=-1)
        for name in ("t_s", "values", "satellite")
    )
    bounds = np.cumsum([0, *(len(one.t_s) for one in passes)])
    return DopplerSamples(t_s, values, np.ones(len(t_s)), satellite, bounds)


class NormalPoints:
    """Some passes of one kind and one receiver under one arc.

    No normal point spans any of `breaks_s`.
    """

    def __init__(self, passes: list[Pass], longest_mean_s: float, breaks_s: Array) -> None:
        self.passes, self.receiver, self.arc = passes, passes[0].receiver, passes[0].arc
        self.t_s, self.values, sigma, self.kept, self._satellite = (
            np.concatenate([getattr(one, name) for one in passes], axis=-1)
            for name in ("t_s", "values", "sigma", "kept", "satellite")
        )
        self.kind, self._observable = passes[0].kind, observable(passes[0].kind)
        self._owners = self.receiver, Owner(self.arc.name), self.arc
        self._longest_integration_s = max(np.max(one.integration_s) for one in passes)

        cuts_s = np.union1d([one.t_s[0] for one in passes], breaks_s)
        piece = np.searchsorted(cuts_s, self.t_s, "right") - 1
        # All links have the same slots, so that an oscillator's error is the same in their means.
        slot = np.floor(self.t_s / longest_mean_s + 1e-3)
        is_first = np.r_[True, (np.diff(piece) != 0) | (np.diff(slot) != 0)]
        self._firsts, point = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        weight = self.kept / sigma**2
        total = np.add.reduceat(weight, self._firsts)
        self._has_weight = total > 0
        self._shares = np.divide(weight, total[point], out=np.zeros_like(weight), where=self.kept)
        self._sigma = np.sqrt(self._own_shares() / total[self._has_weight])
        # For each sample, the time of the last sample in its normal point.
        self.filtered_at_s = np.maximum.reduceat(self.t_s, self._firsts)[point]
        self._mean_t_s, self._mean_values = self._means(self.t_s), self._means(self.values)
        # Rounding must not move a mean past its samples.
        last_s = self.filtered_at_s[self._firsts][self._has_weight]
        self._mean_t_s = np.minimum(self._mean_t_s, last_s)
        self._mean_satellite = self._means(self._satellite)

    def _means(self, values: Array) -> Array:
        sums = np.add.reduceat(self._shares * values, self._firsts, axis=-1)
        return np.asarray(sums[..., self._has_weight])

    def _own_shares(self) -> Array:
        """The share of each normal point's variance that other links do not have.

        A point that lacks some samples averages the oscillator's noise over other times than
        theirs do, so less of that noise cancels.
        """
        own = np.concatenate([np.broadcast_to(x.own_share, x.t_s.shape) for x in self.passes])
        counts = np.add.reduceat(self.kept, self._firsts)[self._has_weight]
        lacking = 1 - counts / counts.max(initial=1)
        return np.asarray(np.minimum(self._means(own) + lacking, 1.0))

    def _terms_at(self, receiver: ReceiverState, node: float) -> tuple[Array, ModelTerms]:
        """The satellite and the model, at `node` half intervals from the middle of each sample."""
        t_s, satellite = self.t_s, self._satellite
        if node or receiver.time_offset_s:
            times_s = [
                one.t_s + node / 2 * np.maximum(one.integration_s, receiver.integration_s)
                for one in self.passes
            ]
            states = (
                one.satellite_at(its_s - receiver.time_offset_s)
                for one, its_s in zip(self.passes, times_s, strict=True)
            )
            t_s, satellite = np.concatenate(times_s), np.hstack(list(states))
        relative = satellite
        if receiver.drive:
            relative = satellite.copy()
            relative[STATE] -= receiver.drive.motion(receiver.site_km, t_s)
        return satellite, model_terms(relative, receiver.site_km)

    def _model(self, receiver: ReceiverState) -> tuple[Array, ModelTerms, Array]:
        """The prediction is averaged over each sample's interval by Gaussian quadrature."""
        satellite, terms = self._terms_at(receiver, 0.0)
        if longest_s := max(self._longest_integration_s, receiver.integration_s):
            nodes, weights = leggauss(2 + int(longest_s / 10))
            values = [self._observable.predicted(*self._terms_at(receiver, x)) for x in nodes]
            return satellite, terms, weights / 2 @ values
        return satellite, terms, self._observable.predicted(satellite, terms)

    def _by_owner(self, partials: Partials) -> dict[Owner, Partials]:
        link = link_name(self.receiver, self.kind) if self.kind.is_range else ""
        return dict.fromkeys(self._owners, partials._replace(link=link))

    def linearise(self, receivers: Receivers) -> Linearised:
        receiver, t_s, measured = receivers[self.receiver], self._mean_t_s, self._mean_values
        satellite, terms, predicted = self._model(receiver)
        satellite = self._means(satellite) if receiver.time_offset_s else self._mean_satellite
        terms = ModelTerms(*map(self._means, terms))
        partials = self._observable.partials(receiver, t_s, measured, satellite, terms)
        residual, sigma = measured - self._means(predicted), receiver.noise_factor * self._sigma
        return Linearised(t_s, residual, sigma, self._by_owner(partials))

    def linearise_samples(self, receivers: Receivers) -> Linearised:
        """The same for every sample, outliers too."""
        receiver, t_s = receivers[self.receiver], self.t_s
        satellite, terms, predicted = self._model(receiver)
        partials = self._observable.partials(receiver, t_s, self.values, satellite, terms)
        sigma = receiver.noise_factor * np.concatenate([one.sigma for one in self.passes])
        return Linearised(t_s, self.values - predicted, sigma, self._by_owner(partials))


def jumps_of(receiver: Owner, passes: list[Pass]) -> Array:
    """When a receiver's frequency seems to jump, under any satellite."""
    return np.unique([t_s for one in passes if one.receiver == receiver for t_s in one.jumps_s])


def normal_points(passes: list[Pass], model: Model) -> list[NormalPoints]:
    """All the passes. The normal points are as short as the model's fastest error needs."""
    groups = defaultdict(list)
    for one in sorted(passes, key=lambda one: one.t_s[0]):
        groups[one.receiver, one.arc, one.kind].append(one)
    longest_s = min(x.longest_mean_s() for sources in model.errors.values() for x in sources)
    jumps_s = {receiver: jumps_of(receiver, passes) for receiver in model.receivers}
    return [
        NormalPoints(group[first : first + _PASSES_AT_ONCE], longest_s, jumps_s[receiver])
        for (receiver, *_), group in groups.items()
        for first in range(0, len(group), _PASSES_AT_ONCE)
    ]
