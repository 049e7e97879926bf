"""The rows of one trial in the accuracy study (Section 6.2) and the error budget (6.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.settings import Sources
from moonfix.solve.settings import Solver
from moonfix.study.noise import METHODS, ErrorModel, Noise, measure
from moonfix.study.scoring import TOO_FEW_PASSES, Row, score_three_step
from moonfix.study.trial import Truth


@dataclass(frozen=True)
class Trial:
    """The cached parts of one trial. `orbit` is the true one, Moon-fixed."""

    number: int
    orbit: Trajectory
    truth: Truth
    noise: Noise

    def rows(
        self, model: ErrorModel, method: str, sources: Sources, solver: Solver, counts: list[int]
    ) -> Iterator[Row]:
        """A row for each number of passes in `counts`."""
        truth = self.truth
        if truth.passes:
            data = measure(model, method, sources, self.orbit.at(truth.t_s), truth, self.noise)
        for passes in counts:
            enough = truth.passes >= passes
            score = score_three_step(data, passes, solver, truth.site_km) if enough else TOO_FEW_PASSES
            yield {"trial": self.number, "ephemeris": method, "passes": passes, **score}


def accuracy_rows(
    trial: Trial, model: ErrorModel, sources: Sources, solver: Solver, passes: int
) -> Iterator[Row]:
    for method in METHODS:
        yield from trial.rows(model, method, sources, solver, list(range(1, passes + 1)))


def ablation_rows(trial: Trial, model: ErrorModel, solver: Solver, passes: int) -> Iterator[Row]:
    """Method 2 with each source alone. The weights stay those of the whole budget."""
    for source in Sources.model_fields:
        alone = Sources(**{name: name == source for name in Sources.model_fields})
        for row in trial.rows(model, "method2", alone, solver, list(range(1, passes + 1))):
            yield {"source": source} | {k: row[k] for k in ("trial", "passes", "status", "error_m")}
