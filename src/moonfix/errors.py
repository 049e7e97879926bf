"""Errors whose message is written for the user, and is shown without a traceback."""

from typing import Any

TOO_LITTLE_DATA = "too-little-data"


class MoonfixError(Exception):
    """Base of every error that moonfix raises on purpose."""


class InputError(MoonfixError):
    """A file, argument or config value cannot be used."""


class TooFewSamplesError(InputError):
    """No pass is long enough."""


class NoFixError(MoonfixError):
    """The inputs were read, but no position explains them.

    Attributes:
        cause: a short, stable code, such as "moved". docs/commands.md lists them.
        best: the best fit that was found, as a `Fix` whose status is "refused"; or None.
    """

    def __init__(self, message: str = "", cause: str = "unknown", best: Any = None) -> None:
        super().__init__(message)
        self.cause, self.best = cause, best

    def to_dict(self) -> dict[str, Any]:
        """The object that `moonfix locate --json` prints."""
        about = {"status": "refused", "cause": self.cause, "message": str(self)}
        return {"format_version": 1, **about, "best_fit": self.best and self.best.to_dict()}


class ImpactError(MoonfixError):
    """A propagated orbit met the surface at `et_s` (TDB seconds past J2000)."""

    def __init__(self, message: str, et_s: float) -> None:
        super().__init__(message)
        self.et_s = et_s
