"""Cached tables as data frames. Apart from `job`, so that simulation jobs do not load pandas."""

import pandas as pd

from moonfix.pipeline import artifacts
from moonfix.pipeline.job import Job


def frame(job: Job, name: str) -> pd.DataFrame:
    """The rows of an input, or of all of its chunks in order."""
    chunks = [pd.DataFrame(artifacts.load(path)) for path in job.all_inputs(name)]
    return pd.concat(chunks, ignore_index=True)
