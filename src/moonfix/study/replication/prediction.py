"""Predicting an ingested orbit a day ahead, and comparing (Section 5.1.1).

The miss at a prediction's end is measured against a given state. Between sparse states the error
is taken against each fill, and the two results bracket it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moonfix.constants import POSITION, STATE, VELOCITY, Array, Row
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import format_tdb
from moonfix.orbit.elements import orbit_axes
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.orbit.trajectory import Frame, Trajectory
from moonfix.study.records import Curves, Origin
from moonfix.study.replication.ingest import Kernels, read_back
from moonfix.study.replication.windows import Windows

AXES = ("along", "cross", "radial")
_CURVE_POINTS = 289


def force_models(forces: Forces, low_degree: int) -> dict[str, tuple[str, Forces]]:
    """For each predictor, a label that says what it is, and its forces."""
    degree, bare = forces.gravity_degree, forces.but(solid_tides=False)
    return {
        "halo_like": (f"HALO-like: degree {degree}, no tides", bare),
        "full": (f"full model: degree {degree}", forces),
        "low_degree": (
            f"degree {low_degree}, in place of STK",
            bare.but(gravity_degree=low_degree),
        ),
    }


def predict(propagate: Propagator, truth: Trajectory) -> Trajectory:
    """From the first node to the last, in J2000."""
    truth.require(Frame.J2000)
    return propagate(truth.epoch_et_s, truth.states[0], truth.t_s[-1])


def prediction_error(prediction: Trajectory, truth: Trajectory) -> tuple[Array, Array]:
    """At each node: the error of the J2000 state (m, m/s), and of position along `AXES` (m).

    Both orbits have one epoch.
    """
    error = 1e3 * (prediction.at(truth.t_s)[STATE].T - truth.states)
    axes = orbit_axes(truth.position_km.T, truth.velocity_km_s.T)
    return error, np.einsum("acn,nc->na", axes, error[:, POSITION])


def error_statistics(error: Array, by_axis_m: Array) -> dict[str, float]:
    """One prediction's line of Table 5. Totals are over J2000's x, y and z."""
    row = {}
    for name, values in (
        *zip(AXES, by_axis_m.T[:, :, None], strict=True),
        ("total", error[:, POSITION]),
    ):
        row[f"{name}_rms_m"] = float(np.sqrt(np.mean(values**2, axis=0).sum()))
        row[f"{name}_std_m"] = float(np.sqrt(np.var(values, axis=0).sum()))
    return row | {
        "velocity_rms_mm_s": 1e3 * float(np.sqrt(np.mean(error[:, VELOCITY] ** 2, axis=0).sum()))
    }


def _lengths(error: Array) -> Array:
    """Of position and of velocity, shape (2, n)."""
    return np.asarray(np.linalg.norm(error.reshape(-1, 2, 3), axis=2).T)


@dataclass(frozen=True)
class Predictions:
    """Each force model's prediction of each window, and the windows under each fill."""

    windows: Windows
    origin: Origin
    labels: dict[str, str]
    by_model: dict[str, list[Trajectory]]
    by_fill: dict[str, list[Trajectory]]

    @classmethod
    def make(
        cls,
        windows: Windows,
        origin: Origin,
        kernels: Kernels,
        models: dict[str, tuple[str, Forces]],
        field: GravityField,
    ) -> "Predictions":
        environment, by_model = windows.environment(), {}
        for model, (_, forces) in models.items():
            propagate = Propagator.build(forces, environment, field)
            by_model[model] = [predict(propagate, ends) for ends in windows.ends]
        by_fill = {
            fill: [read_back(kernels[fill], arc.et_s) if fill else arc for arc in windows.arcs]
            for fill in origin.fills
        }
        labels = {model: label for model, (label, _) in models.items()}
        return cls(windows, origin, labels, by_model, by_fill)

    def _errors(self, model: str, truths: list[Trajectory]) -> Iterator[tuple[Array, Array]]:
        return map(prediction_error, self.by_model[model], truths)

    def _keys(self, model: str, trial: int, truth: Trajectory) -> Row:
        span = {"start_tdb": format_tdb(truth.start_et_s), "hours": truth.t_s[-1] / 3600}
        return {"model": model, "label": self.labels[model], "trial": trial} | span

    def rows(self) -> Iterator[Row]:
        """Table 5's statistics, for each fill, force model and window."""
        for fill, truths in self.by_fill.items():
            basis = {"fill": fill, "basis": "bracketed" if fill else "measured"}
            data = {"data": self.origin.under(fill)}
            for model in self.by_model:
                for trial, errors in enumerate(self._errors(model, truths)):
                    keys = self._keys(model, trial, truths[trial])
                    yield keys | error_statistics(*errors) | basis | data

    def miss_rows(self) -> Iterator[Row]:
        """Each prediction less the given state at its end.

        `rms_from_full_model_m` is the error that it would seem to have through the window, were the
        orbit of our own full force model taken for the truth.
        """
        for model, predictions in self.by_model.items():
            for trial, (error, by_axis_m) in enumerate(self._errors(model, self.windows.ends)):
                row = self._keys(model, trial, self.windows.ends[trial])
                row |= {f"{axis}_m": x for axis, x in zip(AXES, by_axis_m[-1], strict=True)}
                row["total_m"] = _lengths(error)[0, -1]
                simulated = prediction_error(predictions[trial], self.by_model["full"][trial])
                yield row | {"rms_from_full_model_m": error_statistics(*simulated)["total_rms_m"]}

    def curves(self) -> Curves:
        windows, origin = self.windows, self.origin
        t_s = np.linspace(0, max(arc.t_s[-1] for arc in windows.arcs), _CURVE_POINTS)

        def over_time(model: str, truths: list[Trajectory]) -> Iterator[list[Array]]:
            for truth, (error, by_axis_m) in zip(truths, self._errors(model, truths), strict=True):
                series = *_lengths(error), by_axis_m[:, 0]
                yield [np.interp(t_s, truth.t_s, one, right=np.nan) for one in series]

        series = np.array(
            [[[*over_time(model, x)] for model in self.by_model] for x in self.by_fill.values()]
        )
        misses = [
            [_lengths(error)[:, -1] for error, _ in self._errors(model, windows.ends)]
            for model in self.by_model
        ]
        return Curves(
            t_s,
            np.array(origin.fills),
            np.array([*self.labels.values()]),
            sizes=series[:, :, :, :2],
            along_m=series[:, 0, :, 2],
            miss_s=np.array([ends.t_s[-1] for ends in windows.ends]),
            miss_sizes=np.array(misses),
            origin=origin.label,
            summary=windows.summary,
            caveat=origin.label if origin.simulated else windows.shortfall,
            shortfall=windows.shortfall,
            left_out=len(windows.left_out),
        )
