"""The unknowns of a fix: who owns each, and where it sits in the filter's matrices.

A residual is linear in the *regressors* φ: the number 1, each bias less its value at the
linearisation point, and some products of those.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.source import Bias, ErrorSource, ReceiverState


class Owner(NamedTuple):
    """A receiver or a satellite. A satellite's orbit has an owner for each arc, counted from 1.

    An arc is a stretch of ephemeris with one continuous error.
    """

    name: str
    arc: int = 0


# The receiver whose position is sought.
RECEIVER = Owner("receiver")
# An unknown is known by its owner and its own name.
Label = tuple[Owner, str]
# The factors by which priors are inflated, by the owner's name and `ErrorSource.group`.
Inflations = dict[tuple[str, str], float]


def _unknowns(sources: tuple[ErrorSource, ...]) -> set[str]:
    return {name for source in sources for name in (*source.biases(), *source.states())}


@dataclass(frozen=True)
class Model:
    """Every source of error, by its owner.

    Attributes:
        errors: `RECEIVER` comes first, and its `Position` is its first source.
        receivers: each one as it is with all its biases at zero.
        arc_starts_s: the time at which each arc's priors hold.
        has_phases: whether there are pseudoranges, so that each oscillator is also a clock.
    """

    errors: dict[Owner, tuple[ErrorSource, ...]]
    receivers: dict[Owner, ReceiverState]
    arc_starts_s: dict[Owner, float]
    inflations: Inflations = field(default_factory=dict)
    has_phases: bool = False

    def _as_clocks(self, owner: Owner, sources: tuple[ErrorSource, ...]) -> tuple[ErrorSource, ...]:
        return tuple(x for one in sources for x in one.with_phase(owner in self.receivers))

    def with_phases(self) -> "Model":
        errors = {owner: self._as_clocks(owner, its) for owner, its in self.errors.items()}
        return replace(self, errors=errors, has_phases=True)

    def extended(
        self, name: str, sources: tuple[ErrorSource, ...], groups: tuple[str, ...], factor: float
    ) -> "Model":
        """With more sources for the owners of this name, and with some groups of priors scaled.

        Each source replaces any with the same unknowns.
        """
        errors = dict(self.errors)
        for owner in (owner for owner in errors if owner.name == name and sources):
            added = tuple(x for x in sources if x.is_of_orbit == bool(owner.arc))
            added = self._as_clocks(owner, added) if self.has_phases else added
            kept = (x for x in errors[owner] if _unknowns((x,)).isdisjoint(_unknowns(added)))
            errors[owner] = (*kept, *added)
        inflations = self.inflations | {
            (name, group): factor * self.inflations.get((name, group), 1.0) for group in groups
        }
        return replace(self, errors=errors, inflations=inflations)

    def inflation(self, owner: Owner, group: str) -> float:
        return self.inflations.get((owner.name, group), 1.0)

    def receivers_at(self, point: dict[Label, float]) -> dict[Owner, ReceiverState]:
        """Each receiver as it is at a linearisation point."""
        receivers = dict(self.receivers)
        for owner in receivers:
            biases = {name: value for (whose, name), value in point.items() if whose == owner}
            receivers[owner] = receivers[owner]._replace(
                noise_factor=self.inflation(owner, "noise")
            )
            for source in self.errors[owner]:
                receivers[owner] = source.applied(receivers[owner], biases)
        return receivers

    def layout(self, arcs: tuple[Owner, ...] = ()) -> "Layout":
        """The unknowns of the receivers, of the satellites' oscillators, and of these arcs."""
        owners = (*(owner for owner in self.errors if not owner.arc), *arcs)
        biases, products, linear = {}, {}, set()
        variances: dict[Label, float] = {}
        for owner, source in ((one, x) for one in owners for x in self.errors[one]):
            factor = self.inflation(owner, source.group)
            for name, bias in source.biases().items():
                biases[owner, name] = bias._replace(sigma=factor * bias.sigma)
                linear |= {(owner, name)} if source.is_linear else set()
            variances |= {(owner, x): factor**2 * value for x, value in source.states().items()}
            for name, pairs in source.products().items():
                products[owner, name] = [((owner, a), (owner, b)) for a, b in pairs]
        return Layout(arcs, biases, frozenset(linear), products, variances)


@dataclass(frozen=True, eq=False)
class Layout:
    """The unknowns in the order of the filter's matrices, with their priors.

    Attributes:
        arcs: those whose states are among them.
        linear: the biases that do not act through `ErrorSource.applied`.
        products: each one's pairs of biases. A bias that the model lacks is zero.
        states: their variances at the start. Those of `RECEIVER` come first.
    """

    arcs: tuple[Owner, ...]
    biases: dict[Label, Bias]
    linear: frozenset[Label]
    products: dict[Label, list[tuple[Label, Label]]]
    states: dict[Label, float]

    @cached_property
    def regressors(self) -> list[Label]:
        return [(RECEIVER, "1"), *self.biases, *self.products]

    @cached_property
    def bias_columns(self) -> slice:
        return slice(1, 1 + len(self.biases))

    @cached_property
    def columns(self) -> dict[Label, int]:
        """Each unknown's place in a row that holds the regressors and then the states."""
        return {label: k for k, label in enumerate([*self.regressors, *self.states])}

    @cached_property
    def forms(self) -> Array:
        """Each product as a quadratic form in the biases, shape (products, biases, biases)."""
        index = {label: k for k, label in enumerate(self.biases)}
        forms = np.zeros((len(self.products), len(index), len(index)))
        for form, pairs in zip(forms, self.products.values(), strict=True):
            for left, right in pairs:
                if left in index and right in index:
                    form[index[left], index[right]] += 1.0
        return np.asarray(forms + forms.mT) / 2

    def change_of_point(self, move: Array) -> Array:
        """The matrix that gives the regressors from those about a point moved by `move`."""
        change, slopes = np.eye(len(self.regressors)), self.forms @ move
        products = slice(self.bias_columns.stop, None)
        change[self.bias_columns, 0] = move
        change[products, 0] = slopes @ move
        change[products, self.bias_columns] = 2 * slopes
        return change
