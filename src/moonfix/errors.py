"""Errors whose message is written for the user, and is shown without a traceback."""


class MoonfixError(Exception):
    """Base of every error that moonfix raises on purpose."""


class InputError(MoonfixError):
    """A file, argument or config value cannot be used."""


class NoFixError(MoonfixError):
    """The inputs were read, but no position explains them."""


class ImpactError(MoonfixError):
    """A propagated orbit met the surface at `et_s` (TDB seconds past J2000)."""

    def __init__(self, message: str, et_s: float) -> None:
        super().__init__(message)
        self.et_s = et_s
