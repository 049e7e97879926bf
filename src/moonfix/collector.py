"""Python's garbage collector, set for a process that imports much, works and ends."""

import atexit
import gc


def spare_the_collector() -> None:
    """Sweeping the libraries' objects, at import and again at exit, costs about half a second."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
