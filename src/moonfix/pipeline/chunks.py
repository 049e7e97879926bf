"""The trials of a chunk, put together again from a rule's inputs."""

from collections.abc import Iterator
from typing import Any

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_records
from moonfix.simulation.method1 import Broadcast
from moonfix.simulation.noise import ErrorModel, TrialNoise
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth


def cached_trials(inputs: Any, params: Any) -> Iterator[Trial]:
    """`params.trials` may be only the first few of those in `inputs`: orbits, doppler and noise."""
    model = ErrorModel.picked_from(params)
    parts = zip(
        range(*params.trials),
        load_records(inputs.orbits, Trajectory),
        load_records(inputs.doppler, Truth),
        load_records(inputs.noise, Broadcast),
        strict=False,
    )
    for number, orbit, truth, broadcast in parts:
        yield Trial(number, model, orbit, truth, TrialNoise(model, number, truth), broadcast)
