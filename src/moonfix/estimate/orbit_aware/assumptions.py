"""What the estimator assumes beyond the blocks that come with the passes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from moonfix.estimate.orbit_aware.blocks.block import Block

# Each widening of a prior is taken as twenty times less likely beforehand.
_LOG_ODDS_PER_WIDENING = 3.0
_ORBIT_SCALES_OF_A_RIVAL = 3


@dataclass(frozen=True)
class Alternative:
    """Something that the user did not state, such as wrong time tags, to be tested on the data.

    Attributes:
        blocks: by owner, which is a receiver's name or `layout.ORBIT`, the blocks that model it.
            Each replaces any stated block of its class.
        log_odds_against: how much more evidence it needs than the stated model.
        milder: a smaller fault of the same kind. If the stated model holds and the data speak
            against that one, this one is not tried.
        smooth: whether the orbit may be worse than stated without being rougher from second to
            second. It is tried only if the stated model does not hold.
        rough: whether it adds noise from second to second, as an unsteady oscillator would.
    """

    name: str
    blocks: dict[str, tuple[Block, ...]] = field(default_factory=dict, compare=False)
    log_odds_against: float = 0.0
    milder: "Alternative | None" = field(default=None, compare=False)
    smooth: bool = False
    rough: bool = False

    def errors_of(self, owner: str, stated: tuple[Block, ...]) -> list[Block]:
        added = self.blocks.get(owner, ())
        return [*(block for block in stated if type(block) not in map(type, added)), *added]


AS_STATED = Alternative("as stated")


class Hypothesis(NamedTuple):
    """A model, with its priors widened by these factors."""

    alternative: Alternative = AS_STATED
    orbit_scale: float = 1.0
    oscillator_scale: float = 1.0

    @property
    def scales(self) -> dict[str, float]:
        """By `Block.group`."""
        return {
            "orbit": self.orbit_scale,
            "orbit's roughness": 1.0 if self.alternative.smooth else self.orbit_scale,
            "oscillator": self.oscillator_scale,
        }


@dataclass(frozen=True)
class Assumptions:
    """The hypotheses to weigh. By default there is one: every prior is as stated.

    Attributes:
        orbit_scales, oscillator_scales: the factors by which each group of priors may be too
            narrow, in rising order from 1. The result is their Bayesian model average.
        alternatives: models to test against the stated one. They try fewer of the scales.
    """

    orbit_scales: tuple[float, ...] = (1.0,)
    oscillator_scales: tuple[float, ...] = (1.0,)
    alternatives: tuple[Alternative, ...] = ()

    def grid(self, alternative: Alternative) -> list[list[Hypothesis]]:
        """One model's hypotheses, by orbit scale and then by oscillator scale."""
        orbit, oscillator = self.orbit_scales, self.oscillator_scales
        if alternative != AS_STATED:
            oscillator = oscillator[::2]
            orbit = orbit if alternative.smooth else orbit[:_ORBIT_SCALES_OF_A_RIVAL]
        return [[Hypothesis(alternative, a, b) for b in oscillator] for a in orbit]

    def hypotheses(self) -> list[Hypothesis]:
        models = (AS_STATED, *self.alternatives)
        return [hypothesis for model in models for row in self.grid(model) for hypothesis in row]

    def log_prior(self, hypothesis: Hypothesis) -> float:
        widenings = self.orbit_scales.index(hypothesis.orbit_scale)
        widenings += self.oscillator_scales.index(hypothesis.oscillator_scale)
        return -_LOG_ODDS_PER_WIDENING * widenings - hypothesis.alternative.log_odds_against
