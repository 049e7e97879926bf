"""The base class and number types of the config's sections."""

import re
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _as_number(value: Any) -> Any:
    """Pydantic converts decimal text, as in 076 and 2e-13. These are YAML's other spellings."""
    if not isinstance(value, str | bool):
        return value
    word = str(value).lower()
    if word in ("true", "false", "yes", "no", "on", "off"):
        raise ValueError("expected a number, not a yes or no")
    if re.fullmatch(r"[-+]?(0x[\da-f]+|0o[0-7]+|0b[01]+)", word):
        return int(word, 0)
    return word.replace(".", "") if re.fullmatch(r"[-+]?\.(inf|nan)", word) else value


def _as_whole(value: Any) -> Any:
    """Pydantic takes 1e3 for a real number, but not for a whole one."""
    is_short = isinstance(value, str) and re.fullmatch(r"\d{1,6}(\.\d{1,6})?[eE]\+?0?\d", value)
    return float(value) if is_short and float(value).is_integer() else _as_number(value)


Number = Annotated[float, BeforeValidator(_as_number)]
Whole = Annotated[int, BeforeValidator(_as_whole)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
Count = Annotated[Whole, Field(ge=1)]


class Section(BaseModel):
    """Immutable, and strict about keys so that a typing slip cannot pass."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        defer_build=True,
        coerce_numbers_to_str=True,
    )

    @classmethod
    def picked_from(cls, source: Any) -> Self:
        """From the attributes of the same names, as in a rule's params or in the whole config."""
        return cls(**{name: getattr(source, name) for name in cls.model_fields})

    def but(self, **changes: Any) -> Self:
        """A copy with some values changed, checked as strictly as the original."""
        return type(self)(**(dict(self) | changes))


class Sections(Section):
    """Several sections, whose values have dotted keys such as "link.eirp_dbw"."""

    def value(self, key: str) -> Any:
        section, _, name = key.partition(".")
        if section not in type(self).model_fields or name not in dict(getattr(self, section)):
            sections = ", ".join(type(self).model_fields)
            raise ValueError(f"{key} is not a key of one of {sections}")
        return getattr(getattr(self, section), name)

    def under(self, values: dict[str, Any]) -> Self:
        """A copy with the values of some dotted keys changed."""
        changes: dict[str, dict[str, Any]] = {}
        for key, value in values.items():
            section, _, name = key.partition(".")
            changes.setdefault(section, {})[name] = value
        return self.but(**{s: getattr(self, s).but(**its) for s, its in changes.items()})
