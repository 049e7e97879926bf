"""Python's garbage collector, set for a process that imports much, works and ends."""

import atexit
import gc

# Counts of new objects. The imports make fewer than the first, and none of theirs is garbage.
_BEFORE_THE_FIRST_SWEEP = 500_000
_BETWEEN_SWEEPS = 20_000


def _on_sweep(*_: object) -> None:
    gc.set_threshold(_BETWEEN_SWEEPS)


def spare_the_collector() -> None:
    """Sweeping the libraries' objects, at import and again at exit, costs about half a second."""
    gc.set_threshold(_BEFORE_THE_FIRST_SWEEP)
    if _on_sweep not in gc.callbacks:
        gc.callbacks.append(_on_sweep)
    atexit.register(gc.freeze)
