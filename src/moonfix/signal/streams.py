"""Random numbers that do not depend on chunking, core count or which other sources are on."""

import zlib

import numpy as np


def stream(seed: int, trial: int, source: str) -> np.random.Generator:
    """The generator that belongs to one source of chance in one trial."""
    key = (int(trial), zlib.crc32(source.encode()))
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
