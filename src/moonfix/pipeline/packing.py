"""Smooth series in less space, with no loss: an orbit's sixth differences are small integers.

A series is rounded to 2⁻⁴⁹ of each column's largest value and differenced. What the rounding took
is kept apart, in units of each value's last place.
"""

from collections.abc import Mapping

import numpy as np

from moonfix.constants import Array
from moonfix.jit import kernel

_PARTS = ("exponents", "differences", "wide_differences", "last_places", "wide_last_places")
_BITS = 49
_ORDER = 6
_SHORTEST = 500
# An integer that does not fit costs 16 bytes, so a type must hold nearly all.
_MOST_WIDE = 0.06


def is_worth_packing(values: object) -> bool:
    return (
        isinstance(values, np.ndarray)
        and values.dtype == float
        and values.ndim in (1, 2)
        and len(values) >= _SHORTEST
        and bool(np.isfinite(values).all())
    )


def is_worth_compressing(part: Array) -> bool:
    """Most bits of the narrowest and of the widest parts are zero. The other parts are noise."""
    return part.dtype in (np.int8, np.int64) and part.size >= _SHORTEST


def _counts(values: Array) -> tuple[Array, Array]:
    """The rounded values as integers, and the exponent of each column's unit."""
    exponents = np.maximum(np.frexp(np.abs(values).max(axis=0))[1] - _BITS, -1000)
    return np.rint(np.ldexp(values, -exponents)).astype(np.int64), exponents


def _narrowed(integers: Array) -> tuple[Array, Array]:
    """In the narrowest type that suits; and the places and values of those that it cannot hold."""
    for kind in (np.int8, np.int16, np.int32, np.int64):
        narrow = integers.astype(kind)
        wide = np.flatnonzero(narrow != integers)
        if len(wide) < _MOST_WIDE * integers.size:
            break
    return narrow, np.array([wide, integers.ravel()[wide]])


def _widened(narrow: Array, wide: Array) -> Array:
    (places, values), integers = wide, narrow.astype(np.int64, order="C")
    integers.ravel()[places] = values
    return integers


def pack(values: Array) -> dict[str, Array]:
    """The first three of `_PARTS`, and the other two if rounding changes a value."""
    counts, exponents = _counts(values)
    last_places = values.view(np.int64) - (counts * 2.0**exponents).view(np.int64)
    for _ in range(_ORDER):
        counts[1:] -= counts[:-1].copy()
    arrays = exponents, *_narrowed(counts), *(_narrowed(last_places) if last_places.any() else ())
    return dict(zip(_PARTS, arrays, strict=False))


@kernel
def _undo_differences(columns: Array) -> None:
    """`_ORDER` cumulative sums down each column, in place and in one sweep."""
    for column in range(columns.shape[1]):
        sums = np.zeros(_ORDER, np.int64)
        for row in range(len(columns)):
            total = columns[row, column]
            for order in range(_ORDER):
                total += sums[order]
                sums[order] = total
            columns[row, column] = total


def unpack(parts: Mapping[str, Array]) -> Array:
    counts = _widened(parts["differences"], parts["wide_differences"])
    _undo_differences(counts.reshape(len(counts), -1))
    values = np.asarray(counts * 2.0 ** parts["exponents"])
    if "last_places" in parts:
        values.view(np.int64)[...] += _widened(parts["last_places"], parts["wide_last_places"])
    return values
