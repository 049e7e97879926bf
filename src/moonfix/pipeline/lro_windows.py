"""The windows of the ingested orbit, chosen again from a rule's inputs."""

from typing import Any

from moonfix.moon.time import parse_time
from moonfix.orbit.sparse import FILLS
from moonfix.orbit.survey import Stretch
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record, load_records
from moonfix.study.records import Origin
from moonfix.study.replication.ingest import Kernels
from moonfix.study.replication.windows import Windows, choose_windows
from moonfix.study.settings import Prediction


def cached_windows(inputs: Any, params: Any) -> tuple[Windows, Origin, Kernels]:
    """`inputs` holds what `lro_ingest` and `lro_survey` wrote."""
    windows = choose_windows(
        list(load_records(inputs.clean, Trajectory)),
        Prediction(**params.prediction),
        (parse_time(params.start_utc), parse_time(params.stop_utc)),
        params.seed,
        list(load_records(inputs.stretches, Stretch)),
    )
    return windows, load_record(inputs.origin, Origin), dict(zip(FILLS, inputs.filled, strict=True))
