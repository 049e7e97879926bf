"""Numba decorators, with a disk cache that an edit to any imported module invalidates."""

import logging
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar

import numba
import numpy as np
from filelock import FileLock
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from moonfix.constants import Array
from moonfix.fingerprint import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def _is_usable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _cache_root() -> Path | None:
    """The first of the usual places that can be written, or else a folder of this user's alone."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        usual = Path(chosen)
    else:
        usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "moonfix")  # noqa: PTH111
    if not str(usual).startswith("~") and _is_usable(usual):
        return usual
    with suppress(OSError):
        private = Path(tempfile.gettempdir(), f"moonfix-{os.getuid()}")
        if _is_usable(private):
            # Compiled code is loaded from here, so no one else may have written to it.
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o022:
                return private
    return None


@cache
def _cache_dir(source: str) -> Path | None:
    """None if there is none. Numba's own fallback would miss edits to imported modules."""
    root = _cache_root()
    folder = root and root / source_hash(Path(source))
    return folder if folder and _is_usable(folder) else None


class _QuickCache(FunctionCache):
    """Numba imports its whole compiler before it loads machine code, which needs only the runtime.

    That would cost each process almost half a second. On a miss the compiler still sets itself up.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return self._load_overload(signature, context)


def _guarded(compile_: Callable[[Any], Any], folder: Path, name: str) -> Callable[[Any], Any]:
    """Jobs that start together would each compile. With a lock, one does and the rest load."""

    def compile_locked(signature: Any) -> Any:
        # Numba's lock comes first, as kernels that call kernels take the two in that order.
        with global_compiler_lock, ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # the disk may have no locks
                stack.enter_context(FileLock(folder / f"{name}.lock", is_singleton=True))
            if not any(folder.glob(f"*/*.{name}-*.nbi")):
                logging.getLogger("moonfix").info("Compiling %s, once ...", name)
            try:
                return compile_(signature)
            except (OSError, EOFError, UnpicklingError):  # the cache is damaged, or the disk full
                for path in folder.glob(f"*/*.{name}-*"):
                    path.unlink(missing_ok=True)
                return compile_(signature)

    return compile_locked


def kernel(function: Function) -> Function:
    """Compile a single-threaded entry point on first use, and keep its machine code on disk."""
    compiled, folder = numba.njit(**_OPTIONS)(function), _cache_dir(function.__code__.co_filename)
    if folder is None or numba.config.DISABLE_JIT:
        return compiled
    with global_compiler_lock:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled._cache = _QuickCache(function)
        finally:
            numba.config.CACHE_DIR = previous
    compiled.compile = _guarded(compiled.compile, folder, function.__name__)
    return compiled


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. Python runs it as it stands.

    It gets no entry point of its own, which saves a quarter of the time that compiling takes.
    """
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def as_kernel_array(values: Any) -> Array:
    """Contiguous, writable doubles. One memory layout means one compiled version of each kernel."""
    array = np.ascontiguousarray(values, float)
    return array if array.flags.writeable else array.copy()
