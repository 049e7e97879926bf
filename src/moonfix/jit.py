"""Numba decorators, with a disk cache that an edit to any imported module invalidates."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from filelock import FileLock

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


def _one_at_a_time(compile_: Callable[[Any], Any], lock_path: Path) -> Callable[[Any], Any]:
    """Jobs that start together would each compile. With a lock, one does and the rest load."""
    lock = FileLock(lock_path)

    def compile_locked(signature: Any) -> Any:
        with ExitStack() as stack:
            # The home may be read-only, or the disk may have no locks.
            with suppress(OSError, NotImplementedError):
                stack.enter_context(lock)
            if not any(lock_path.parent.glob(f"*/*.{lock_path.stem}-*.nbi")):
                logging.getLogger("moonfix").info("Compiling %s, once ...", lock_path.stem)
            return compile_(signature)

    return compile_locked


def kernel(function: Function) -> Function:
    """Compile a single-threaded entry point on first use, and keep its machine code on disk."""
    folder, previous = _cache_dir(function.__code__.co_filename), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if hasattr(compiled, "compile"):  # not under NUMBA_DISABLE_JIT
        compiled.compile = _one_at_a_time(
            compiled.compile, Path(folder, f"{function.__name__}.lock")
        )
    return compiled


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return numba.njit(forceinline=True, **_OPTIONS)(function)
