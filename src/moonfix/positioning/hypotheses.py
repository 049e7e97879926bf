"""The table of candidate error models. `estimate.selection` chooses among them by the evidence.

Each row has its sizes, their prior odds, its note, and any reason for which it refuses a fix.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from moonfix.constants import POSITION, VELOCITY, Array
from moonfix.estimate.errors.gauss_markov import ThirdOrderGaussMarkov
from moonfix.estimate.errors.kepler import Manoeuvre, NominalOrbit
from moonfix.estimate.errors.motion import Driving, Relocating, SmoothDriving
from moonfix.estimate.errors.odometry import OdometryBias
from moonfix.estimate.errors.oscillator import FrequencySteps, OrbitalHarmonics, WarmUp
from moonfix.estimate.errors.receiver import (
    Averaging,
    CarrierError,
    CorrelatedNoise,
    Position,
    TimeOffset,
)
from moonfix.estimate.errors.source import ErrorSource
from moonfix.estimate.measurements.doppler import Pass, jumps_of
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.selection import Hypothesis, Size
from moonfix.moon.time import format_utc
from moonfix.positioning import findings
from moonfix.positioning.findings import SURVEY_ERROR, says
from moonfix.positioning.matching import as_samples
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.stated import OCXO_HARMONIC, REFERENCE, orbit_errors, transmitter_ocxo
from moonfix.signal.passes import pass_slices, pass_starts

TIME_TAGS = "receiver's time offset"

# A model that only widens the answer needs odds of twenty. One that refuses it needs a million.
_TO_ADOPT, _TO_REFUSE = math.log(20), DECISIVE_LOG_ODDS
_ORBIT_FACTORS = 3, 10, 30, 100
# A receiver may be switched off in a silence this long.
_SILENCE_S = 300.0
# The sizes of an unsteady oscillator are far apart, and a drive must not win by lying between two.
# A measurement loses this log evidence if its variance is taken as three times what it is.
_MISSED_SIZE = 0.5 * (math.log(3) - 2 / 3)
# Motion is unobservable once the orbit's priors are this many times wider than stated.
_HIDES_A_DRIVE = 30
# The fractional error as a pass begins, and its time constants in seconds.
_WARM_UPS = (
    ("slow", 1e-9, (180, 270, 400, 600)),
    ("quick", 1e-9, (120, 80, 55, 35)),
    ("faint", 3e-10, (180, 270, 400)),
)
# Samples further apart than this often come from a counter, which averages.
_SPARSE_S, _SPARSE_AND_AVERAGED = 5.5, math.log(3)


def _adding(owner: Owner, sources: Iterable[ErrorSource], odds: float = _TO_ADOPT) -> list[Size]:
    """A size for each source."""
    return [Size(odds, {owner.name: (source,)}, {}) for source in sources]


def _inflating(
    owner: Owner, groups: tuple[str, ...], factors: Iterable[float], step: float
) -> list[Size]:
    """Each factor of `step` is taken as twenty times less likely beforehand."""
    return [
        Size(
            _TO_ADOPT * round(2 * math.log(k, step)) / 2,
            {},
            {(owner.name, group): k for group in groups},
            f"{k:g}",
        )
        for k in factors
    ]


def _mark_hidden_motion(sizes: list[Size]) -> list[Size]:
    """The sizes of an orbit's error, with a mark on those that could hide a drive."""
    hides = [max(size.inflations.values()) >= _HIDES_A_DRIVE for size in sizes]
    return [x._replace(hides_motion=hide) for x, hide in zip(sizes, hides, strict=True)]


def _time_offsets(owners: list[Owner], stated_s: float | None) -> list[Size]:
    """Only those that are wider than the stated error."""
    return [
        Size(len(owners) * odds, {owner.name: (TimeOffset(sigma_s),) for owner in owners}, {})
        for sigma_s, odds in ((2.0, _TO_ADOPT), (60.0, _TO_REFUSE))
        if sigma_s > (stated_s or 0.0)
    ]


def _pass_starts_s(passes: list[Pass]) -> Array:
    """Just before each pass that begins while no other is heard."""
    spans_s = np.array(sorted((one.t_s[0], one.t_s[-1]) for one in passes)).reshape(-1, 2)
    heard_until_s = np.maximum.accumulate(np.r_[-np.inf, spans_s[:-1, 1]])[: len(spans_s)]
    return spans_s[spans_s[:, 0] - heard_until_s > _SILENCE_S, 0] - 1e-3


def _likely_burn_times_s(passes: list[Pass], site_km: Array) -> Array:
    """The starts of the two passes before which the orbit most likely changed.

    Each pass shows how far the satellite is off along its track, and in range. Without a burn,
    those change smoothly from pass to pass.
    """
    data, kept = as_samples(passes), np.concatenate([one.kept for one in passes])
    terms, firsts = model_terms(data.satellite, site_km), pass_starts(data.t_s)
    residual_km_s, offsets_km = np.where(kept, data.rate_km_s - terms.rate_km_s, 0.0), []
    for part in pass_slices(np.r_[firsts, len(data.t_s)]):
        nearest = part.start + np.argmax(terms.inverse_range[part])
        along = data.satellite[VELOCITY, nearest] / np.linalg.norm(
            data.satellite[VELOCITY, nearest]
        )
        by_offsets = np.array([along, terms.line_of_sight[:, nearest]]) @ terms.gradient[:, part]
        rows = (kept[part] * np.vstack([by_offsets, np.ones(len(kept[part]))])).T
        offsets_km.append(np.linalg.lstsq(rows, residual_km_s[part])[0][:2])
    starts_s = data.t_s[firsts] - 1e-3
    changes = np.linalg.norm(np.diff(np.diff(np.transpose(offsets_km)) / np.diff(starts_s)), axis=0)
    return starts_s[1 + (np.argmax(changes) if len(changes) else 0) :][:2]


def _of_a_receiver(owner: Owner, prepared: Prepared) -> Iterator[Hypothesis]:
    name, options = owner.name, prepared.options
    passes = [one for one in prepared.passes if one.receiver == owner]
    starts_s, jumps_s = _pass_starts_s(passes), jumps_of(owner, passes)
    whose = "the" if owner == RECEIVER else f"the {name}'s"
    unsteady = _inflating(owner, ("oscillator",), (10, 30, 100, 300, 1000), step=10)
    is_stated = options.oscillator is not None or options.reference_oscillator is not None
    yield Hypothesis(
        f"{name}'s oscillator",
        [size._replace(margin=_MISSED_SIZE) for size in unsteady],
        says(
            f"{whose} oscillator seems {{}} times less steady than"
            f" {'stated' if is_stated else 'a rubidium one'}"
        ),
        is_averaged=True,
    )
    yield Hypothesis(
        f"{name}'s restarts",
        _adding(owner, (FrequencySteps(x, starts_s, restarts=True) for x in (1e-10, 3e-9, 1e-7))),
        says(f"the {name}'s frequency seems to take a new value at each pass"),
    )
    for kind, sigma, time_constants_s in _WARM_UPS:
        yield Hypothesis(
            f"{name}'s {kind} warm-up",
            _adding(owner, (WarmUp(sigma, x, starts_s) for x in time_constants_s)),
            says(f"the {name}'s oscillator seems to be warming up as each pass begins"),
        )
    if len(jumps_s):
        yield Hypothesis(
            f"{name}'s jumps",
            _adding(owner, (FrequencySteps(x, jumps_s, restarts=False) for x in (1e-9, 1e-7))),
            says(f"the {name}'s frequency seems to jump within passes"),
        )
    yield Hypothesis(
        f"{name}'s noise",
        [Size(_TO_ADOPT * k, {name: (CorrelatedNoise(2.0**k),)}, {}, f"{2**k}") for k in (1, 2)],
        says(f"the {name}'s noise is correlated, and counts {{}} times as much as white noise"),
    )
    if sizes := _time_offsets([owner], options.time_error_s if owner == RECEIVER else None):
        yield Hypothesis(
            f"{name}'s time offset",
            sizes,
            partial(findings.time_offset, owner),
            partial(findings.wrong_time_scale, owner),
        )
    is_unstated = not any(np.any(one.integration_s) for one in passes)
    if passes and is_unstated and options.integration_s is None:
        spacing_s = float(np.median(np.diff(max((one.t_s for one in passes), key=len))))
        is_sparse = spacing_s > _SPARSE_S
        odds = _SPARSE_AND_AVERAGED if is_sparse else _TO_ADOPT
        yield Hypothesis(
            f"{name}'s averaging",
            _adding(owner, [Averaging(max(spacing_s, 5.0))], odds),
            partial(findings.averaging, owner),
            is_averaged=is_sparse,
        )


def _of_a_rover() -> Iterator[Hypothesis]:
    heading, scale = OdometryBias("heading", math.radians(5)), OdometryBias("scale", 0.05)
    # A gyro that drifts is seldom aligned, and wheels that slip uphill also slip on the level.
    for biases in (
        (heading,),
        (OdometryBias("heading", math.radians(1), per="hour"), heading),
        (OdometryBias("pitch", math.radians(1)),),
        (scale,),
        (OdometryBias("scale", 1.0, per="uphill slope"), scale),
    ):
        sizes, note = (
            [Size(_TO_ADOPT, {RECEIVER.name: biases}, {})],
            partial(findings.odometry, biases[0]),
        )
        yield Hypothesis(biases[0].name, sizes, note, is_averaged=True)
    yield Hypothesis(
        "odometry",
        _inflating(RECEIVER, ("odometry",), (2, 4, 8), step=2),
        says("the odometry seems {} times worse than stated"),
        is_averaged=True,
    )


def _of_the_reference(prepared: Prepared) -> Iterator[Hypothesis]:
    if sizes := _time_offsets([RECEIVER, REFERENCE], prepared.options.time_error_s):
        refusal = partial(findings.wrong_time_scale, RECEIVER)
        yield Hypothesis("both time offsets", sizes, findings.both_offsets, refusal)
    yield Hypothesis(
        "reference's site",
        _adding(REFERENCE, (Position(km, SURVEY_ERROR) for km in (0.3, 10.0, 300.0)), _TO_REFUSE),
        says("the reference's site seems to be wrong"),
        findings.wrong_reference_site,
    )


def _of_a_satellite(owner: Owner, orbit: NominalOrbit, prepared: Prepared) -> Iterator[Hypothesis]:
    name, options = owner.name, prepared.options
    is_alone = len(prepared.arcs) == 1
    whose = "the satellite's" if is_alone else f"{findings.numbered(name)}'s"
    ephemeris = "the ephemeris" if is_alone else f"{whose} ephemeris"
    if options.ephemeris_error == "exact":
        errors, groups = {name: orbit_errors("predicted", orbit)}, ("orbit", "orbit's noise")
        yield Hypothesis(
            f"{name}'s orbit",
            [Size(_TO_REFUSE, errors, {(name, x): k for x in groups}) for k in (1, 10)],
            says(f"{ephemeris} is not exact"),
            findings.not_exact,
        )
    else:
        yield Hypothesis(
            f"{name}'s orbit",
            _mark_hidden_motion(
                _inflating(owner, ("orbit", "orbit's noise"), _ORBIT_FACTORS, step=10**0.5)
            ),
            says(f"{ephemeris} seems {{}} times worse than stated"),
            is_averaged=True,
        )
        yield Hypothesis(
            f"{name}'s forces",
            _mark_hidden_motion(
                [
                    Size(
                        _TO_ADOPT * max(index, 1),
                        {name: (ThirdOrderGaussMarkov(1e-3 * k, 400.0),)},
                        {(name, "orbit"): k},
                    )
                    for index, k in enumerate((1, *_ORBIT_FACTORS))
                ]
            ),
            says(f"the forces in {ephemeris} seem less complete than stated"),
        )
    # In units of the usual OCXO. Only larger sizes are tried.
    stated = 1 if options.transmitter_oscillator == "ocxo" else 0
    yield Hypothesis(
        f"{name}'s harmonics",
        _adding(
            owner, (OrbitalHarmonics(k * OCXO_HARMONIC, orbit) for k in (0.1, 1, 10) if k > stated)
        ),
        says(f"{whose} frequency seems to vary round its orbit"),
    )
    # One receiver cannot tell this walk from its own, so it gets half the odds of that.
    yield Hypothesis(
        f"{name}'s OCXO",
        [
            Size(
                _TO_ADOPT * steps + math.log(2),
                {name: transmitter_ocxo(orbit, factor)},
                {},
                margin=_MISSED_SIZE,
            )
            for factor, steps in ((0.3, 1.5), (1, 2), (3, 2.5), (10, 4))
            if factor > stated
        ],
        says(f"{whose} oscillator seems to be an OCXO, whose frequency varies round the orbit"),
    )
    if log := prepared.logs.get(name):
        carrier_hz = log.observations.carrier_hz
        yield Hypothesis(
            f"{name}'s carrier",
            _adding(owner, [CarrierError(3e-3)], _TO_REFUSE),
            partial(findings.carrier, owner, carrier_hz),
            partial(findings.wrong_carrier, owner, carrier_hz),
        )


def _rivals(prepared: Prepared) -> Iterator[Hypothesis]:
    """A move of the receiver, and a burn of a satellite."""
    own = [one for one in prepared.passes if one.receiver == RECEIVER]
    has_reference = REFERENCE in prepared.model.receivers
    # Where the orbit is known, or a drive is given, no move is put down to a poor ephemeris.
    is_sure = prepared.options.ephemeris_error == "exact" or has_reference
    refusal = partial(findings.moved, is_sure or bool(prepared.model.receivers[RECEIVER].drive))
    # Small moves look much like an ephemeris that is worse than stated, so they need most evidence.
    drives = Driving(1e-4, 3e4), Driving(1e-4, 3000.0)
    sizes = _adding(RECEIVER, [Driving(1e-5, 3000.0)], 2 * _TO_REFUSE)
    sizes += _adding(RECEIVER, drives, _TO_REFUSE)
    hops = (Relocating(km, _pass_starts_s(own)[1:]) for km in (0.02, 0.2, 2.0))
    sizes_of_hops = _adding(RECEIVER, hops, 2 * _TO_REFUSE)
    yield Hypothesis("driving", sizes, findings.doubtful_move, refusal, is_rival=True)
    smooth = SmoothDriving(1e-4, 5000.0, 300.0), SmoothDriving(1e-4, 3e4, 1000.0)
    sizes = _adding(RECEIVER, smooth, _TO_REFUSE)
    yield Hypothesis("driving smoothly", sizes, findings.doubtful_move, refusal, is_rival=True)
    yield Hypothesis("relocating", sizes_of_hops, findings.doubtful_move, refusal, is_rival=True)

    for name, (first, *_) in prepared.arcs.items():
        passes = [one for one in own if one.arc.name == name]
        if not passes or not len(
            times_s := _likely_burn_times_s(passes, prepared.starts[0].point[POSITION])
        ):
            continue
        when = format_utc(prepared.epoch_et_s + times_s[-1], 0)
        yield Hypothesis(
            f"relocating before {when}",
            _adding(RECEIVER, (Relocating(km, times_s) for km in (0.2, 2.0)), 2 * _TO_REFUSE),
            findings.doubtful_move,
            refusal,
            is_rival=True,
        )
        # A large burn leaves an error that is not linear. A smooth error stands for the rest.
        burns: list[tuple[ErrorSource, ...]] = [
            *((Manoeuvre(first.orbit, km_s, times_s),) for km_s in (3e-6, 3e-5)),
            *(
                (Manoeuvre(first.orbit, km_s, times_s), ThirdOrderGaussMarkov(km, 400.0))
                for km_s, km in ((3e-5, 3e-3), (1e-4, 3e-2))
            ),
        ]
        yield Hypothesis(
            f"{name}'s burn before {when}",
            [Size(2 * _TO_REFUSE, {name: errors}, {}) for errors in burns],
            partial(findings.small_burn, name, when),
            partial(findings.large_burn, name, when, first.orbit, has_reference),
            is_rival=True,
        )


def hypotheses_for(prepared: Prepared) -> dict[str, Hypothesis]:
    """Those that apply to these receivers and satellites, by name."""
    receivers = prepared.model.receivers
    table = [one for owner in receivers for one in _of_a_receiver(owner, prepared)]
    table += _of_a_rover() if receivers[RECEIVER].drive else []
    table += _of_the_reference(prepared) if REFERENCE in receivers else []
    for name, (first, *_) in prepared.arcs.items():
        table += _of_a_satellite(Owner(name), first.orbit, prepared)
    return prepared.adopted | {one.name: one for one in (*table, *_rivals(prepared))}
