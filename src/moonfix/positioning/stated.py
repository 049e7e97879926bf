"""The error model that the user states, or leaves at its defaults."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from moonfix.defaults import default
from moonfix.estimate.errors import orbit_priors
from moonfix.estimate.errors.clock import RangeBias, SteeredClock
from moonfix.estimate.errors.gauss_markov import FirstOrderGaussMarkov
from moonfix.estimate.errors.kepler import NominalOrbit
from moonfix.estimate.errors.odometry import DeadReckoning
from moonfix.estimate.errors.oscillator import (
    FrequencyOffset,
    FrequencyWalk,
    OrbitalHarmonics,
    WhiteFrequency,
)
from moonfix.estimate.errors.receiver import Position, TimeOffset
from moonfix.estimate.errors.source import ErrorSource
from moonfix.estimate.measurements.normal_points import Pass, link_name
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.three_step.settings import Solver
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import Quality
from moonfix.positioning.options import Options
from moonfix.signal.budget import default_range_bias_m
from moonfix.signal.observations import Kind
from moonfix.signal.odometry import OdometryErrors
from moonfix.signal.oscillators import TRANSMITTER_OCXO, Oscillator, as_oscillator
from moonfix.signal.settings import Method1

Errors = tuple[ErrorSource, ...]

REFERENCE = Owner("reference")
SOLVER = Solver(**default("solver"))
# The first harmonic of an oven-controlled crystal that goes from sunlight to shadow. It is assumed.
OCXO_HARMONIC = 3e-10

_TABLE_5 = Method1(**default("method1"))
_DRIFT_PER_DAY = float(default("realistic.oscillator.prior_drift_per_day"))


def satellite_name(number: int) -> str:
    return f"satellite {number}"


def oscillator_of(receiver: Owner, options: Options) -> Oscillator:
    own = options.reference_oscillator if receiver == REFERENCE else None
    return as_oscillator(next(x for x in (own, options.oscillator, "rubidium") if x is not None))


def frequency_walk(oscillator: str | Sequence[float]) -> FrequencyWalk:
    return FrequencyWalk(as_oscillator(oscillator), _DRIFT_PER_DAY)


def _oscillator_errors(oscillator: Oscillator, passes: list[Pass]) -> Errors:
    """Its white noise is part of each link's own, unless links that run together share it."""
    one_way = sorted((x for x in passes if not x.kind.is_two_way), key=lambda x: x.t_s[0])
    overlap = any(b.t_s[0] < a.t_s[-1] for a, b in pairwise(one_way))
    if not overlap:
        return FrequencyOffset(), frequency_walk(oscillator)
    spacing_s = float(np.median(np.concatenate([np.diff(one.t_s) for one in one_way])))
    white = WhiteFrequency(oscillator.h0_s, max(spacing_s, ErrorSource().longest_mean_s()))
    return FrequencyOffset(), FrequencyWalk(oscillator._replace(h0_s=0.0), _DRIFT_PER_DAY), white


def receiver_errors(options: Options, passes: list[Pass], is_rover: bool) -> Errors:
    errors = [Position(), *_oscillator_errors(oscillator_of(RECEIVER, options), passes)]
    if options.time_error_s:
        errors.append(TimeOffset(options.time_error_s))
    if is_rover:
        errors.append(DeadReckoning(options.odometry_errors or OdometryErrors()))
    return tuple(errors)


def reference_errors(options: Options, passes: list[Pass]) -> Errors:
    errors = _oscillator_errors(oscillator_of(REFERENCE, options), passes)
    return (Position(), *errors) if options.reference_error_m else errors


def transmitter_ocxo(orbit: NominalOrbit, factor: float = 1.0) -> Errors:
    """Its random walk, which is `factor` times the usual one, and its terms round the orbit."""
    walk = frequency_walk([factor**2 * h for h in TRANSMITTER_OCXO])
    return walk, OrbitalHarmonics(OCXO_HARMONIC, orbit)


def transmitter_errors(options: Options, orbit: NominalOrbit, is_alone: bool) -> Errors:
    """An ultra-stable oscillator is taken to be as steady as a rubidium one.

    That of a lone satellite cannot be told from the receivers' own drift and walk.
    """
    if options.clock_sync_m is not None:
        return (SteeredClock(1e-3 * options.clock_sync_m),)
    if options.transmitter_oscillator == "ocxo":
        return transmitter_ocxo(orbit)
    return () if is_alone else (frequency_walk("rubidium"),)


def range_bias(options: Options, receiver: Owner, kind: Kind) -> RangeBias:
    sigma_m = (
        default_range_bias_m(kind.is_two_way)
        if options.range_bias_m is None
        else options.range_bias_m
    )
    return RangeBias(link_name(receiver, kind), 1e-3 * max(sigma_m, 1e-3))


def orbit_errors(quality: Quality, orbit: NominalOrbit) -> Errors:
    if quality.day_m:
        return orbit_priors.predicted(orbit, quality.start_m, quality.day_m)
    if quality.is_exact:
        return ()
    # A fitted orbit's error changes within a day by the same share of it as in the paper's Table 5.
    along, cross, radial = (
        np.multiply(quality.start_m, _TABLE_5.observed.std_m) / _TABLE_5.observed.rms_m
    )
    return orbit_priors.reconstructed(orbit, quality.start_m, (along, cross, radial))


def file_errors(ephemeris: Ephemeris) -> Errors:
    """Those that the file adds, such as by rounding."""
    return tuple(
        FirstOrderGaussMarkov(
            x.position_km, x.position_km / x.correlation_s, x.correlation_s, x.cause
        )
        for x in ephemeris.imprecisions
    )
