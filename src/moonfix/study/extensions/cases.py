"""The cases in which `locate` is scored: what is simulated, and what its user states."""

from dataclasses import dataclass, field
from typing import Any

from moonfix.orbit.sparse import FROM_START
from moonfix.study.records import NO_FILL


@dataclass(frozen=True)
class Case:
    """A receiver under a prediction.

    Attributes:
        effect: a systematic error of `simulate`.
        stated: arguments of `locate`. A stated oscillator is also the one that is simulated.
        age_h: the prediction's, when the log begins.
        days: above 0, the log lasts this long, with a new prediction each day.
        orbit_factor: the prediction is this many times worse than Table 5, and its file says so.
        unstated: what the user keeps back: "odometry", "time_error_s" or "oscillator".
        fill: how the days of an ingested orbit are filled.
    """

    name: str
    effect: str = ""
    stated: dict[str, Any] = field(default_factory=dict)
    age_h: int = 0
    days: int = 0
    true_start: bool = False
    orbit_factor: float = 1.0
    wrong_tags: bool = False
    height: bool = False
    reference: bool = False
    rover: bool = False
    satellites: int = 1
    one_pass: bool = False
    unstated: str = ""
    fill: str = NO_FILL

    @property
    def is_plain(self) -> bool:
        """Whether it is a plain receiver under one prediction, as the paper's estimator needs."""
        return self == Case(self.name, age_h=self.age_h, true_start=self.true_start, fill=self.fill)


_OCXO, _TCXO, _PAPERS = {"oscillator": "ocxo"}, {"oscillator": "tcxo"}, {"method": "three-step"}
ROVER = Case("Rover", rover=True)
RECEIVERS = (
    Case("Fresh prediction"),
    Case("Prediction 12 hours old", age_h=12),
    Case("Day-old prediction", age_h=24),
    Case("Day-old prediction, with a reference", age_h=24, reference=True),
    Case("Three days, three uploads", days=3),
    Case("Wrong time tags, stated", wrong_tags=True),
    Case("Wrong time tags, not stated", wrong_tags=True, unstated="time_error_s"),
    Case("OCXO", stated=_OCXO),
    Case("Chip-scale clock, known height", stated={"oscillator": "csac"}, height=True),
    Case("TCXO", stated=_TCXO),
    ROVER,
    Case("Rover, day-old prediction, with a reference", age_h=24, reference=True, rover=True),
    Case("Rover, odometry withheld", rover=True, unstated="odometry"),
    Case("Paper's estimator, fresh prediction", stated=_PAPERS),
    Case("Paper's estimator, day-old prediction", stated=_PAPERS, age_h=24),
    Case("Fresh prediction from the true state", true_start=True),
)
ON_REAL_ORBIT = (
    Case("Ingested orbit"),
    Case("Ingested orbit, with a reference", reference=True),
    Case("Ingested orbit, miss from the start", fill=FROM_START),
    Case("Ingested orbit, miss from the start, with a reference", reference=True, fill=FROM_START),
)
SYSTEMATIC = (
    Case("Plain log"),
    Case("Frequency restarts", "restarts"),
    Case("Warm-up of an OCXO", "warm-up", _OCXO),
    Case("Frequency jumps of an OCXO", "frequency-jumps", _OCXO),
    Case("Satellite's OCXO", "transmitter"),
    Case("Satellite's OCXO, with a reference", "transmitter", reference=True),
    Case("Heading offset", "heading-offset", rover=True),
    Case("Heading drift", "heading-drift", rover=True),
    Case("Wheel slip", "wheel-slip", rover=True),
    Case("Fitted arcs", "fitted-arcs"),
    Case("Averaged samples", "averaged"),
    Case(
        "Reference's site, error stated",
        "reference-site",
        {"reference_error_m": 20},
        reference=True,
    ),
    Case("Unplanned burn", "burn"),
    Case("Two satellites", satellites=2),
    Case("Two satellites, one pass of each", satellites=2, one_pass=True),
    Case("Held values", "held-values"),
    Case("One late pass", "late-pass"),
    Case("TCXO, not stated", stated=_TCXO, unstated="oscillator"),
    Case("Orbit ten times worse, stated", orbit_factor=10),
)
TABLES = {"receivers": RECEIVERS, "systematic": SYSTEMATIC}
ORDER = [case.name for case in (*RECEIVERS, *ON_REAL_ORBIT, *SYSTEMATIC)]
