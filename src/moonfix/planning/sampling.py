"""The few samples of a plan, each of which stands for many of the receiver's."""

import math
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.signal.passes import PASS_GAP_S

# The filter takes about this many steps at most, which bounds a plan's memory.
_MOST_STEPS = 20_000
# The finest is as long as a normal point.
_FINEST_STEP_S, _EARLY_STEP_S = 10.0, 20.0
# The fewest follow a span's geometry well, and the most fully.
_FEWEST_IN_A_SPAN, _MOST_IN_A_SPAN = 10, 200


def _multiples_s(step_s: float, start_s: float, stop_s: float) -> Array:
    return step_s * np.arange(math.floor(start_s / step_s) + 1, math.ceil(stop_s / step_s))


@dataclass(frozen=True)
class Sampling:
    """One grid of times for all links, so that they are sampled together as a receiver's are.

    Attributes:
        interval_s: between the receiver's own samples.
        step_s: of the grid.
        early_s: until when the steps are short, for forecasts of the first minutes.
    """

    interval_s: float
    step_s: float
    early_s: float

    @classmethod
    def of(cls, passes: list[Array], kinds: int, interval_s: float, early_s: float) -> "Sampling":
        """For the spans of all links' passes, with this many kinds of sample on each link."""
        lengths_s = np.diff(np.vstack([np.zeros(2), *passes]))
        wanted_s = max(kinds * lengths_s.sum() / _MOST_STEPS, lengths_s.max() / _MOST_IN_A_SPAN)
        return cls(interval_s, float(np.clip(wanted_s, _FINEST_STEP_S, PASS_GAP_S / 2)), early_s)

    def times_s(self, passes: list[Array]) -> Array:
        """The middle of each step within some passes, and how many samples it has, shape (2, n)."""
        spans_s, columns = np.vstack(passes), []
        for start_s, stop_s in spans_s[spans_s[:, 1] > spans_s[:, 0]]:
            long_s = max(min(self.step_s, (stop_s - start_s) / _FEWEST_IN_A_SPAN), self.interval_s)
            short_s = max(min(long_s, _EARLY_STEP_S), self.interval_s)
            change_s = min(max(self.early_s, start_s), stop_s)
            grids_s = (
                _multiples_s(short_s, start_s, change_s),
                _multiples_s(long_s, change_s, stop_s),
            )
            edges_s = np.unique(np.concatenate([[start_s, change_s, stop_s], *grids_s]))
            columns.append([(edges_s[:-1] + edges_s[1:]) / 2, np.diff(edges_s) / self.interval_s])
        return np.hstack(columns)
