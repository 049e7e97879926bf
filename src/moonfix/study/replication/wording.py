"""Readings of the paper, and amounts, in words."""

from typing import Any

_IN_WORDS: dict[tuple[str, Any], str] = {
    ("orbit.mean_anomaly_deg", 0): "a start at perilune",
    ("orbit.mean_anomaly_deg", 180): "the printed mean anomaly of 180°",
    ("region.uniform_in", "latitude"): "sites uniform in latitude",
    ("region.uniform_in", "area"): "sites uniform in area",
    ("method1.axes", "orbit"): "method 1's errors on the orbit's axes",
    ("method1.axes", "j2000"): "method 1's errors on J2000 axes",
    **{("method1.axes", f"moon_{x}"): f"method 1's largest error on Moon-fixed {x}" for x in "xyz"},
    ("method1.sizes", "stated"): "method 1's sizes as stated",
    ("method1.sizes", "over_root_3"): "method 1's sizes ÷ √3 (found by looking)",
    ("method1.sizes", "third_of_total"): "a third of the total on each axis (found by looking)",
    ("method1.filter", "resonator"): "Eq. 13 as a resonator",
    ("method1.filter", "printed"): "Eq. 13 as printed",
    ("method2.sigma_is", "total"): "method 2's errors as 3-D totals",
    ("method2.sigma_is", "per_axis"): "method 2's errors on each axis",
    ("solver.constrained_step", "tangent"): "step 2 in the tangent plane",
    ("solver.constrained_step", "printed"): "step 2 as printed",
}


def in_words(key: str, value: Any) -> str:
    if key == "method1.filter_a2":
        return f"a₂ = {value} in Eq. 13"
    return _IN_WORDS.get((key, value), f"{key} = {value}")


def listed(phrases: list[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def amount(value: float, unit: str = "") -> str:
    """To three significant digits."""
    number = f"{float(f'{value:.3g}'):,g}".replace("-", "−")
    return number + {"%": "%", "deg": "°", "count": "", "": ""}.get(unit, f" {unit}")
