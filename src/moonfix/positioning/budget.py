"""The error budget: every ordinary source of error, by its shape. `estimate.sizes` sizes them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.batch import Fit
from moonfix.estimate.errors.gauss_markov import ThirdOrderGaussMarkov
from moonfix.estimate.errors.kepler import PlaneDrift
from moonfix.estimate.errors.odometry import OdometryBias
from moonfix.estimate.errors.oscillator import (
    FrequencySteps,
    OrbitalHarmonics,
    SmoothFrequency,
    WarmUp,
    WhiteFrequency,
)
from moonfix.estimate.errors.receiver import (
    SQUARED_INTERVAL,
    TIME_OFFSET,
    Averaging,
    TimeOffset,
)
from moonfix.estimate.measurements.normal_points import Pass, jumps_of
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.sizes import Source
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.stated import (
    OCXO_HARMONIC,
    frequency_walk,
    oscillator_of,
    transmitter_ocxo,
)

ALLOWED = "the uncertainty allows for it"
TIME_TAGS, OSCILLATOR = "time offset", "random walk"
ORBIT_GROUPS = "orbit", "orbit's noise"

# A receiver may be switched off in a silence this long.
_SILENCE_S = 300.0
# Samples further apart than this often come from a counter, which averages.
_SPARSE_S = 5.5


def two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


def says(template: str) -> Callable[[Fit, float], str]:
    """A note in which the size takes the place of {}."""
    return lambda fit, size: f"{template.format(two_digits(size))}; {ALLOWED}"


def _about_tags(owner: Owner, fit: Fit, size: float) -> str:
    offset_s = fit.state.biases[owner, TIME_OFFSET]
    return (
        f"the {owner.name}'s time tags seem {abs(offset_s):.3f} s"
        f" {'late' if offset_s > 0 else 'early'}; the offset was estimated, and {ALLOWED}"
    )


def _about_averaging(owner: Owner, fit: Fit, size: float) -> str:
    interval_s = math.sqrt(abs(fit.state.biases[owner, SQUARED_INTERVAL]))
    return (
        f"the {owner.name}'s samples seem to be averaged over about {interval_s:.2g} s; that was"
        " estimated, and --integration-s would state it"
    )


def _about_odometry(bias: OdometryBias, fit: Fit, size: float) -> str:
    value = fit.state.biases[RECEIVER, bias.name]
    if bias.per == "uphill slope":
        found = f"wheels seem to slip by {-100 * math.radians(value):.2g}% for each degree uphill"
    elif bias.kind == "scale":
        found = f"scale seems to be off by {100 * math.expm1(-value):+.2g}%"
    elif bias.per == "hour":
        found = f"{bias.kind} seems to drift by {abs(math.degrees(value)):.2g} deg an hour"
    else:
        found = f"{bias.kind} seems to be off by {abs(math.degrees(value)):.2g} deg"
    return f"the odometry's {found}; that was estimated, and {ALLOWED}"


def pass_starts_s(passes: list[Pass]) -> Array:
    """Just before each pass that begins while no other is heard."""
    spans_s = np.array(sorted((one.t_s[0], one.t_s[-1]) for one in passes)).reshape(-1, 2)
    heard_until_s = np.maximum.accumulate(np.r_[-np.inf, spans_s[:-1, 1]])[: len(spans_s)]
    return spans_s[spans_s[:, 0] - heard_until_s > _SILENCE_S, 0] - 1e-3


def _of_a_receiver(owner: Owner, prepared: Prepared) -> Iterator[Source]:
    options, its = prepared.options, f"the {owner.name}'s"
    if not (passes := [one for one in prepared.passes if one.receiver == owner]):
        return
    spacing_s = float(np.median(np.diff(max((one.t_s for one in passes), key=len))))
    source = partial(Source, owner=owner.name)
    note = says(f"{its} noise is correlated, and counts {{}} times as much as white noise")
    yield source("white noise", most=5, note=note, scales=("noise",), tail=4.3)
    if one_way := [one for one in passes if not one.kind.is_two_way]:
        yield from _of_an_oscillator(owner, one_way, spacing_s, options)
    if any(isinstance(one, WhiteFrequency) for one in prepared.model.errors[owner]):
        note = says(f"{its} oscillator seems {{}} times noisier than assumed")
        yield source("shared noise", most=300, note=note, scales=(WhiteFrequency.group,), tail=1.3)

    stated_s = (options.time_error_s or 0.0) if owner == RECEIVER else 0.0
    yield source(
        TIME_TAGS,
        most=100,
        note=partial(_about_tags, owner),
        adds=lambda k: (TimeOffset(math.hypot(2 * k, stated_s)),),
        least=1,
        tail=1,
    )
    if options.integration_s is None and not any(np.any(one.integration_s) for one in passes):
        interval_s, is_sparse = max(spacing_s, 5.0), spacing_s > _SPARSE_S
        yield source(
            "averaging",
            most=1e3,
            note=partial(_about_averaging, owner),
            adds=lambda k: (Averaging(interval_s * math.sqrt(k)),),
            least=1,
            odds=3 if is_sparse else 20,
            tail=1,
            is_doubted=is_sparse,
        )


def _of_an_oscillator(
    owner: Owner, passes: list[Pass], spacing_s: float, options: Options
) -> Iterator[Source]:
    starts_s, jumps_s = pass_starts_s(passes), jumps_of(owner, passes)
    source, its = partial(Source, owner=owner.name, is_of_frequency=True), f"the {owner.name}'s"
    # A random walk also scatters one sample from the next, so the measured noise bounds it.
    noise_km_s = np.median(np.concatenate([x.sigma / spacing_s**x.kind.is_range for x in passes]))
    stated_km_s = frequency_walk(oscillator_of(owner, options)).step_km_s(spacing_s)
    is_stated = options.oscillator is not None or options.reference_oscillator is not None
    note = says(
        f"{'the' if owner == RECEIVER else its} oscillator seems {{}} times less steady than"
        f" {'stated' if is_stated else 'a rubidium one'}"
    )
    as_noise = max(2.0, noise_km_s / stated_km_s if stated_km_s else 0.0)
    # A walk that outgrows the noise is smoothed by the normal points, which hides a third of it.
    walk = partial(source, OSCILLATOR, note=note, scales=("oscillator",), hidden_from=as_noise)
    yield walk(most=5 * as_noise, tail=1.3)

    note = says(f"{its} frequency seems to wander within passes")
    yield source("smooth", most=100, note=note, adds=lambda k: (SmoothFrequency(1e-11 * k),))
    note = says(f"{its} frequency seems to take a new value at each pass")
    yield source(
        "restarts", most=1e4, note=note, adds=lambda k: (FrequencySteps(1e-10 * k, starts_s, True),)
    )
    note = says(f"{its} oscillator seems to be warming up as each pass begins")
    yield source("warm-up", most=300, note=note, adds=lambda k: (WarmUp(3e-10 * k, starts_s),))
    if len(jumps_s):
        note = says(f"{its} frequency seems to jump within passes")
        yield source(
            "jumps", most=1e3, note=note, adds=lambda k: (FrequencySteps(1e-9 * k, jumps_s, False),)
        )


def _scaled(biases: tuple[OdometryBias, ...], size: float) -> tuple[OdometryBias, ...]:
    return tuple(replace(bias, sigma=size * bias.sigma) for bias in biases)


def _of_a_rover() -> Iterator[Source]:
    heading, scale = OdometryBias("heading", math.radians(5)), OdometryBias("scale", 0.05)
    # A gyro that drifts is seldom aligned, and wheels that slip uphill also slip on the level.
    for biases in (
        (heading,),
        (OdometryBias("heading", math.radians(1), per="hour"), heading),
        (OdometryBias("pitch", math.radians(1)),),
        (scale,),
        (OdometryBias("scale", 1.0, per="uphill slope"), scale),
    ):
        about, adds = partial(_about_odometry, biases[0]), partial(_scaled, biases)
        yield Source(biases[0].name, RECEIVER.name, 1, about, adds=adds, least=1, is_doubted=True)
    note = says("the odometry seems {} times worse than stated")
    yield Source("odometry", RECEIVER.name, 10, note, scales=("odometry",), tail=4.3)


def _of_a_satellite(name: str, prepared: Prepared) -> Iterator[Source]:
    arcs, source = prepared.arcs[name], partial(Source, owner=name)
    orbit, its = arcs[0].orbit, f"{prepared.called(name)}'s"
    ephemeris = "the ephemeris" if len(prepared.arcs) == 1 else f"{its} ephemeris"
    if not all(arc.quality.is_exact for arc in arcs):
        note = says(f"{ephemeris} seems {{}} times worse than stated")
        yield source("orbit", most=50, note=note, scales=ORBIT_GROUPS, tail=2.6)
        if len(arcs) > 1:  # the jumps between them measure the errors with which they start
            note = says(f"the uploads of {ephemeris} seem {{}} times worse than stated")
            yield source("uploads", most=50, note=note, scales=("orbit",), tail=2.6)
        # On a few of LRO's days the plane turns far faster than on most. That mimics late tags.
        note = says(f"the plane of {ephemeris} seems to drift more than stated")
        yield source(
            "plane",
            most=100,
            note=note,
            adds=lambda k: (PlaneDrift(orbit, 0.1 * k),),
            least=0.3,
            tail=2,
        )
        note = says(f"the forces in {ephemeris} seem less complete than stated")
        yield source(
            "forces",
            most=100,
            note=note,
            adds=lambda k: (ThirdOrderGaussMarkov(1e-3 * k, 400.0),),
            tail=1.3,
        )
    kinds = [kind for _, satellite, kind in prepared.links if satellite == name]
    if any(kind.is_range for kind in kinds):
        note = says(f"the bias of {its} ranges seems {{}} times larger than stated")
        yield source("range bias", most=300, note=note, scales=("range bias",), tail=1.3)
    if all(kind.is_two_way for kind in kinds):
        return
    if prepared.options.clock_sync_m is not None:
        note = says(f"{its} clock seems {{}} times further from the common time than stated")
        yield source("steering", most=300, note=note, scales=("steering",), tail=1.3)
        return
    stated = prepared.options.transmitter_oscillator == "ocxo"
    note = says(f"{its} frequency seems to vary round its orbit")
    yield source(
        "harmonics",
        most=100,
        note=note,
        adds=lambda k: (OrbitalHarmonics((stated + k / 3) * OCXO_HARMONIC, orbit),),
    )
    # Harmonics look much like a move of the receiver, so an OCXO shows mostly by its walk. One
    # receiver cannot tell that walk from its own, which gets twice the odds.
    note = says(f"{its} oscillator seems to be an OCXO, whose frequency varies round the orbit")
    yield source(
        "OCXO",
        most=30,
        note=note,
        adds=lambda k: transmitter_ocxo(orbit, stated + k / 3),
        odds=180,
        tail=1.3,
    )


def ordinary_sources(prepared: Prepared) -> list[Source]:
    """Those that apply to these receivers and satellites."""
    receivers = prepared.model.receivers
    sources = [one for owner in receivers for one in _of_a_receiver(owner, prepared)]
    sources += _of_a_rover() if receivers[RECEIVER].drive else []
    return sources + [one for name in prepared.arcs for one in _of_a_satellite(name, prepared)]
