"""Numba decorators, with a disk cache that an edit to any imported module invalidates."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from moonfix.fingerprint import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


@cache
def _cache_dir(source: str) -> str:
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home / "moonfix")
    return str(root / source_hash(Path(source)))


def kernel(function: Function) -> Function:
    """Compile a single-threaded entry point, and keep its machine code on disk."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_dir(function.__code__.co_filename)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
