"""Ranges, two-way signals and steered clocks, in place of plain one-way Doppler."""

import math
from dataclasses import replace

import numpy as np

from moonfix.constants import C_KM_S, POSITION, VELOCITY, Array
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.budget import default_range_bias_m, tracking_sigma_km_s
from moonfix.signal.doppler import relativistic_rate_km_s, spin_velocity, to_doppler_hz
from moonfix.signal.observations import Observations
from moonfix.signal.scenario import Signals
from moonfix.signal.streams import stream
from moonfix.simulation.noise import Radio
from moonfix.simulation.truth import Truth


def _proper_time_km(orbit: Trajectory, t_s: Array, site_radius_km: float) -> Array:
    """What relativity adds to a pseudorange: the integral of its shift, by Simpson's rule."""
    nodes_s = np.union1d(orbit.t_s, t_s)
    ends, middles = (
        relativistic_rate_km_s(orbit.at(x), site_radius_km)
        for x in (nodes_s, nodes_s[1:] - np.diff(nodes_s) / 2)
    )
    steps_km = np.diff(nodes_s) * (ends[:-1] + 4 * middles + ends[1:]) / 6
    return np.asarray(np.r_[0.0, np.cumsum(steps_km)][nodes_s.searchsorted(t_s)])


def as_measured(
    log: Observations,
    orbit: Trajectory,
    truth: Truth,
    late_s: Array,
    signals: Signals,
    radio: Radio,
    trial: int,
    link_name: str,
) -> Observations:
    """`log` holds one-way Doppler from a free clock. `late_s` is the receiver's clock's error."""
    link, satellite, count = radio.link, orbit.at(truth.t_s), len(truth.t_s)
    et_s, doppler_hz, radius_km = log.et_s, log.doppler_hz, math.hypot(*truth.site_km)
    # The satellite's clock is the same for every receiver, so it has a stream of its own.
    rng, of_clock = (
        stream(radio.seed, trial, x) for x in (link_name, f"{log.transmitter}'s clock")
    )
    if signals.two_way:
        # The other leg differs by how far the Moon carries the site in the round trip.
        carried = spin_velocity(truth.site_km) / C_KM_S
        range_km = truth.range_km + carried @ satellite[POSITION]
        noise_km_s = rng.normal(0, tracking_sigma_km_s(link, truth.range_km) / math.sqrt(2))
        rate_km_s = truth.rate_km_s + carried @ satellite[VELOCITY] + noise_km_s
        doppler_hz = 2 * to_doppler_hz(rate_km_s, link.carrier_hz)
    elif signals.clock_sync_m is None:
        range_km = truth.range_km + _proper_time_km(orbit, truth.t_s, radius_km)
    else:
        range_km = truth.range_km + of_clock.normal(0, 1e-3 * signals.clock_sync_m)
        doppler_hz = doppler_hz - to_doppler_hz(
            relativistic_rate_km_s(satellite, radius_km), link.carrier_hz
        )
    if signals.ranges and not signals.two_way:
        et_s, range_km = et_s + late_s, range_km + C_KM_S * late_s

    bias_m = (
        default_range_bias_m(signals.two_way)
        if signals.range_bias_m is None
        else signals.range_bias_m
    )
    range_km += rng.normal(0, 1e-3 * bias_m) + rng.normal(
        0, signals.range_sigma_km(link, truth.range_km)
    )
    return replace(
        log,
        et_s=et_s,
        doppler_hz=doppler_hz if signals.doppler else np.full(count, np.nan),
        range_km=range_km if signals.ranges else math.nan,
        two_way=signals.two_way,
    )
