"""What a range leaves open: half or whole, a modulus, a clock that is far off, and its unit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from moonfix.constants import C_KM_S, MOON_RADIUS_KM, POSITION, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.measurements.normal_points import Pass
from moonfix.estimate.screening import geometry
from moonfix.signal.observations import MAX_RATE_KM_S, PSEUDORANGE, Observations
from moonfix.signal.passes import PASS_GAP_S

# The model is linear in a clock's error, which holds up to about this.
_LINEAR_S = 0.01
_UNITS = {
    1e3: "seem to be in metres, not kilometres",
    1 / C_KM_S: "seem to be in seconds, not kilometres",
    2.0: "seem to be the round trip, and must be half of it",
    0.5: "change half as fast as the Doppler says; check --two-way",
    -1.0: "have the opposite sign to the Doppler",
}


def reading_of(name: str) -> str:
    """How the note on a log's "range" or "doppler" begins."""
    return f"the data show that the two-way {name}"


def readings(log: Observations) -> Iterator[Observations]:
    """Each way to read a log that leaves the round trip open, with a note that says which."""
    for are_whole in product((False, True), repeat=len(log.may_be_round_trip)):
        one = replace(log, may_be_round_trip=())
        for name, is_whole in zip(log.may_be_round_trip, are_whole, strict=True):
            factor = 1 + is_whole * np.asarray(log.two_way)
            note = f"{reading_of(name)} in {log.name} is of"
            note += " the round trip" if is_whole else " half the round trip"
            one = replace(one, notes=(*one.notes, note))
            if name == "range":
                modulus_km = one.range_modulus_km / (1 + is_whole)
                one = replace(one, range_km=one.range_km / factor, range_modulus_km=modulus_km)
            else:
                one = replace(one, doppler_hz=one.doppler_hz / factor)
        yield one


def gross_clock_error_s(passes: list[Pass], modulus_km: float) -> float:
    """How late a receiver's clock is, by its pseudoranges. Zero if the model can take that in."""
    if modulus_km or not (own := [one for one in passes if one.kind == PSEUDORANGE]):
        return 0.0
    away_km = np.linalg.norm(own[0].satellite[POSITION], axis=0) - 0.7 * MOON_RADIUS_KM
    late_s = float(np.median(own[0].values - away_km)) / C_KM_S
    return late_s * (abs(late_s) > _LINEAR_S)


def by_a_better_clock(log: Observations, late_s: float) -> Observations:
    one_way_s = late_s * ~np.asarray(log.two_way)
    corrected_km = log.range_km - C_KM_S * one_way_s
    return replace(log, et_s=log.et_s - one_way_s, range_km=corrected_km) if late_s else log


def as_doppler(one: Pass, modulus_km: float) -> Pass:
    """The rates of ranges that change by under half their modulus from one sample to the next."""
    rate_km_s = np.gradient(np.unwrap(one.values, period=modulus_km), one.t_s)
    return replace(one, values=rate_km_s, kind=one.kind._replace(is_range=False))


def with_whole_ranges(
    passes: list[Pass], modulus_km: float, near_km: Array, drive: Drive | None
) -> Iterator[Pass]:
    """With the moduli that a rough position shows. A pseudorange's clock runs on between passes."""
    clock_km = np.polynomial.Polynomial([0.0])
    for one in passes:
        excess_km, _ = geometry([one], near_km, drive)
        level_km = clock_km(one.t_s[0]) + np.unwrap(
            excess_km - clock_km(one.t_s), period=modulus_km
        )
        level_km -= modulus_km * np.round((level_km[0] - clock_km(one.t_s[0])) / modulus_km)
        whole_km = level_km + clock_km(one.t_s) - clock_km(one.t_s[0])
        if not one.kind.is_two_way:
            clock_km = np.polynomial.Polynomial.fit(one.t_s, whole_km, 1)
        yield replace(one, values=one.values + whole_km - excess_km)


def about_the_ranges(log: Observations) -> str:
    """A wrong unit or a modulus, from how the ranges change. Empty if neither shows."""
    series = {one.kind: one for one in log.series()}
    for kind, et_s, range_km, _ in (x for x in series.values() if x.kind.is_range):
        if not (within := np.diff(et_s) < PASS_GAP_S).any():
            continue
        slope_km_s, middle_s = (
            (np.diff(range_km) / np.diff(et_s))[within],
            et_s[1:] - np.diff(et_s) / 2,
        )
        typical_km_s = float(np.median(np.abs(slope_km_s)))
        ratio = 1e3 if typical_km_s > MAX_RATE_KM_S else 1 / C_KM_S if typical_km_s < 1e-4 else 1.0
        if rates := series.get(kind._replace(is_range=False)):
            rate_km_s = np.interp(middle_s[within], rates.et_s, rates.values)
            ratio = float(np.median(slope_km_s / np.where(rate_km_s, rate_km_s, math.inf)))
        for factor, cause in _UNITS.items():
            # A wrong unit leaves it to chance whether the round trip was halved.
            halvings = (1.0,) if 0.1 < abs(factor) < 10 else (0.25, 0.5, 1.0, 2.0, 4.0)
            if any(abs(ratio / (x * factor) - 1) < 0.05 for x in halvings):
                return f"its ranges {cause}"
        if log.range_modulus_km:
            return (
                f"the whole number of moduli of {log.range_modulus_km:g} km could not be resolved"
            )
        steps_km = np.abs(np.diff(range_km))[within]
        if len(jumps_km := steps_km[steps_km > 10 * np.quantile(steps_km, 0.8) + 1]):
            return (
                f"its ranges jump by about {np.median(jumps_km):,.0f} km, as they do when they lack"
                " a modulus or when the clock is reset"
            )
    return ""
