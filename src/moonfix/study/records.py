"""Results that figures are drawn from. They stand apart so that a plot need not load a solver."""

from dataclasses import dataclass

from moonfix.constants import Array


@dataclass(frozen=True)
class ExamplePass:
    """One error-free pass, in the Moon-fixed frame.

    Attributes:
        track_km: the satellite from before the pass to after it, shape (3, n).
        t_s: the times of `track_km`, from the middle of the pass.
        visible: which of them lie in the pass.
        rate_km_s: the range rate at each.
        candidates_km: step 1's answers, shape (2, 3), or (0, 3) if its assumptions fail.
    """

    site_km: Array
    t_s: Array
    track_km: Array
    visible: Array
    rate_km_s: Array
    candidates_km: Array


@dataclass(frozen=True)
class Curves:
    """The prediction study's errors over time. They are NaN past the end of a prediction.

    Attributes:
        labels: what each force model is.
        sizes: position (m) and velocity (m/s) error, shape (model, prediction, 2, time).
        along_m: the first model's along-track error, shape (prediction, time).
        origin: what the orbit is, such as "simulated stand-in".
        summary: how many predictions there are, and when.
        caveat: why the study cannot test the paper, if it cannot.
        shortfall: how the data fall short of the configured study, if they do.
    """

    t_s: Array
    labels: Array
    sizes: Array
    along_m: Array
    origin: str
    summary: str
    caveat: str
    shortfall: str
