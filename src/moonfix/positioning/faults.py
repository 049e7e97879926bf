"""What refuses a fix: a move, a burn, a wrong time scale, carrier, reference site or orbit.

A fault is a source of error with long odds. It is tried once the ordinary sources have been sized,
and is believed only if it gives the more probable account, with ordinary sizes of all else.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from moonfix.constants import POSITION, VELOCITY, Array
from moonfix.errors import NoFixError
from moonfix.estimate.batch import Fit
from moonfix.estimate.errors.kepler import SHIFT, Manoeuvre, NominalOrbit
from moonfix.estimate.errors.motion import MOVES, Driving, Relocating, SmoothDriving
from moonfix.estimate.errors.receiver import CARRIER_ERROR, TIME_OFFSET, CarrierError, Position
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.posterior import filtered_states
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.sizes import RULED_OUT, Account, Budget, Source, most_probable
from moonfix.moon.sites import site_coordinates
from moonfix.moon.time import format_utc
from moonfix.orbit.quality import PREDICTED
from moonfix.positioning.budget import ALLOWED, TIME_TAGS, pass_starts_s, says
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.stated import REFERENCE, orbit_errors
from moonfix.signal.passes import pass_slices, pass_starts

TIME_SCALES_S = {
    69.184: "TDB or TT mixed up with UTC",
    37.0: "TAI mixed up with UTC",
    18.0: "GPS time mixed up with UTC",
}
BURN = "burn"
# A move looks much like a poor ephemeris, so it needs longer odds than a mistake does.
_ODDS_OF_A_MISTAKE, _ODDS_OF_A_MOVE = 1e6, 1e9
# A prediction with gravity cut at degree 50 can mimic a move of up to about this. Beyond it, the
# error of a burn is not linear.
_DOUBTFUL_MOVE_KM = 0.3
# A smaller error of the carrier is estimated, with a note. A larger one than the second is beyond
# that estimate's reach, and is left to the diagnosis.
_LARGE_CARRIER_ERROR, _WRONG_SCALE = 5e-4, 0.02
# A fault that alone leaves this many times the ordinary account's χ² is not followed further.
_FAR_WORSE = 30.0
_SURVEY_ERROR = "survey error x", "survey error y", "survey error z"


class NamedMistakeError(NoFixError):
    """No fix, and the message already gives the cause."""


class MovedError(NamedMistakeError):
    """The receiver did not stand still, or did not follow its odometry."""


@dataclass(frozen=True, eq=False)
class Fault(Source):
    """`refusal` says why there can be no fix under it, or gives None if it can be estimated."""

    refusal: Callable[[Fit], NoFixError | None] = lambda fit: None


def _wrong_time_scale(owner: Owner, fit: Fit) -> NoFixError | None:
    """A wrong time scale only slides the fix along the track, so the residuals do not show it."""
    offset_s, sigma_s = fit.state.biases[owner, TIME_OFFSET], fit.sigma((owner, TIME_OFFSET))
    seconds = min(TIME_SCALES_S, key=lambda seconds: abs(seconds - abs(offset_s)))
    if abs(abs(offset_s) - seconds) >= min(4 * sigma_s + 0.5, seconds / 2):
        return None
    estimate = ", or have the offset estimated with --time-error-s 60" * (owner == RECEIVER)
    return NamedMistakeError(
        f"the data fit far better with {'their' if owner == RECEIVER else 'the reference’s'} times"
        f" moved by about {-math.copysign(seconds, offset_s):+.0f} s; suspect"
        f" {TIME_SCALES_S[seconds]}. Correct the times{estimate}",
        "time-scale",
    )


def _about_the_carrier(owner: Owner, stated_hz: float, fit: Fit, size: float) -> str:
    megahertz = (1 + fit.state.biases[owner, CARRIER_ERROR]) * stated_hz / 1e6
    return f"the carrier seems to be near {megahertz:.2f} MHz; it was estimated, and {ALLOWED}"


def _wrong_carrier(owner: Owner, stated_hz: float, fit: Fit) -> NoFixError | None:
    error = fit.state.biases[owner, CARRIER_ERROR]
    if abs(error) > _WRONG_SCALE:
        return NoFixError("the Doppler does not have the size that the orbit gives it")
    if abs(error) > _LARGE_CARRIER_ERROR:
        return NamedMistakeError(
            f"the data fit far better with a carrier near {(1 + error) * stated_hz / 1e6:.0f} MHz;"
            " check --carrier-hz",
            "scale",
        )
    return None


def _not_exact(fit: Fit) -> NoFixError:
    return NamedMistakeError(
        "the ephemeris does not fit as an exact one; try"
        " --ephemeris-error operational or predicted",
        "ephemeris",
    )


def reference_elsewhere(found_km: Array, stated_km: Array) -> NoFixError:
    latitude_deg, longitude_deg, height_km = site_coordinates(found_km)
    return NamedMistakeError(
        f"the data reject the reference site: they put the reference"
        f" {1e3 * math.dist(found_km, stated_km):,.0f} m from there, at {latitude_deg:.5f}"
        f" {longitude_deg:.5f} {1e3 * height_km:.0f}. Check --reference-site, and the reference's"
        " time tags",
        "reference",
    )


def _wrong_reference_site(fit: Fit) -> NoFixError:
    found = fit.model.receivers_at(fit.state.biases)[REFERENCE]
    return reference_elsewhere(found.site_km, fit.model.receivers[REFERENCE].site_km)


def move_km(fit: Fit) -> float:
    """How far the receiver seems to have strayed. Zero if the model has no motion."""
    moves = [[(RECEIVER, name) for name in move] for move in MOVES]
    moves = [labels for labels in moves if labels[0] in fit.state.layout.states]
    if not moves:
        return 0.0
    states = filtered_states(fit)
    path_km = sum(np.array([states[label][1] for label in labels]) for labels in moves)
    return float(np.linalg.norm(path_km, axis=0).max())


def _about_a_small_move(fit: Fit, size: float) -> str:
    return (
        f"the receiver moved by about {1e3 * move_km(fit):.0f} m, or else the ephemeris is that"
        f" much worse than stated; {ALLOWED}"
    )


def _moved(is_sure: bool, fit: Fit) -> NoFixError | None:
    """The diagnosis words the message, since it also finds when the move began."""
    return MovedError() if is_sure or not move_km(fit) < _DOUBTFUL_MOVE_KM else None


def _burn(satellite: str, when_utc: str) -> str:
    return (
        f"{satellite} seems to have made a manoeuvre, a burn that its ephemeris lacks, before"
        f" {when_utc} UTC"
    )


def unplanned_burn(satellite: str, when_utc: str) -> str:
    return (
        f"{_burn(satellite, when_utc)}. Give an ephemeris that has the burn, or a log that ends"
        " before it. If there was no burn, then the receiver seems to have moved"
    )


def _large_burn(
    satellite: str, message: str, orbit: NominalOrbit, has_reference: bool, fit: Fit
) -> NoFixError | None:
    """With a reference, even a large error of the orbit cancels."""
    shifts_s = (
        np.abs(history[1]).max()
        for (owner, name), history in filtered_states(fit).items()
        if owner.name == satellite and name.startswith(f"{SHIFT} from the burn")
    )
    off_km = orbit.speed_km_s * max(shifts_s)
    if has_reference or off_km < _DOUBTFUL_MOVE_KM:
        return None
    return NamedMistakeError(message, "burn")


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


def _of_a_satellite(name: str, prepared: Prepared, moved: Callable[..., Fault]) -> Iterator[Fault]:
    arcs, fault = prepared.arcs[name], partial(Fault, owner=name, odds=_ODDS_OF_A_MISTAKE)
    orbit = arcs[0].orbit
    has_reference = any(x.receiver == REFERENCE and x.arc.name == name for x in prepared.passes)
    if all(arc.quality.is_exact for arc in arcs):
        note = says("the ephemeris is not exact")
        yield fault(
            "orbit",
            most=30,
            note=note,
            adds=lambda k: orbit_errors(PREDICTED.times(k), orbit),
            refusal=_not_exact,
        )
    if log := prepared.logs.get(name):
        whose = Owner(name), log.observations.carrier_hz
        note, refusal = partial(_about_the_carrier, *whose), partial(_wrong_carrier, *whose)
        yield fault(
            "carrier", most=1, note=note, adds=lambda k: (CarrierError(3e-3 * k),), refusal=refusal
        )

    passes = [one for one in prepared.passes if one.receiver == RECEIVER and one.arc.name == name]
    passes = [
        one for one in passes if one.kind == min(x.kind for x in passes) and not one.kind.is_range
    ]
    if passes and len(times_s := _likely_burn_times_s(passes, prepared.starts[0].point[POSITION])):
        who, when = prepared.called(name), format_utc(prepared.epoch_et_s + times_s[-1], 0)
        yield moved(f"moved before {when}", adds=lambda k: (Relocating(0.2 * k, times_s),))
        yield fault(
            f"{BURN} before {when}",
            most=1e3,
            odds=_ODDS_OF_A_MOVE,
            note=lambda fit, size: f"{_burn(who, when)}; it was estimated, and {ALLOWED}",
            adds=lambda k: (Manoeuvre(orbit, 1e-5 * k, times_s),),
            refusal=partial(_large_burn, name, unplanned_burn(who, when), orbit, has_reference),
        )


def faults_for(prepared: Prepared) -> Iterator[Fault]:
    """Those that apply to these receivers and satellites."""
    receivers = prepared.model.receivers
    is_exact = all(arc.quality.is_exact for arcs in prepared.arcs.values() for arc in arcs)
    # Where the orbit is known, or a drive is given, no move is put down to a poor ephemeris.
    refusal = partial(_moved, is_exact or REFERENCE in receivers or bool(receivers[RECEIVER].drive))
    moved = partial(
        Fault,
        owner=RECEIVER.name,
        most=100,
        note=_about_a_small_move,
        odds=_ODDS_OF_A_MOVE,
        refusal=refusal,
    )
    starts_s = pass_starts_s([one for one in prepared.passes if one.receiver == RECEIVER])
    yield moved("driving", adds=lambda k: (Driving(3e-5 * k, 1e4),))
    yield moved("driving smoothly", adds=lambda k: (SmoothDriving(3e-5 * k, 1e4, 500.0),))
    yield moved("moved between passes", adds=lambda k: (Relocating(0.06 * k, starts_s[1:]),))
    if REFERENCE in receivers:
        yield Fault(
            "site",
            REFERENCE.name,
            1e3,
            says("the reference's site seems to be wrong"),
            adds=lambda k: (Position(0.3 * k, _SURVEY_ERROR),),
            odds=_ODDS_OF_A_MISTAKE,
            refusal=_wrong_reference_site,
        )
    for name in prepared.arcs:
        yield from _of_a_satellite(name, prepared, moved)


def _is_sound(budget: Budget, account: Account) -> bool:
    return account.modes[0].is_acceptable and not budget.absurd(account)


def _has_moved(budget: Budget, account: Account) -> bool:
    return account.modes[0].is_acceptable and isinstance(refusal_of(budget, account), MovedError)


def with_any_fault(budget: Budget, ordinary: Account) -> Account:
    """The most probable of the ordinary account, and of those with each of the likeliest faults."""
    sources = [x for x in budget.sources.values() if not isinstance(x, Fault)]
    stated, best = budget.account(budget.least), ordinary
    if ordinary is stated and _is_sound(budget, ordinary):
        return ordinary
    allowed = dict(budget.allowed)
    alone = {
        x: budget.resized(stated, [x]) for x in budget.sources.values() if isinstance(x, Fault)
    }
    for fault in sorted(alone, key=lambda fault: -alone[fault].log_posterior)[:2]:
        account, is_sound = alone[fault], _is_sound(budget, best)
        if not is_sound and _has_moved(budget, account):
            return account
        is_near = account.modes[0].chi_square < _FAR_WORSE * best.modes[0].chi_square
        if fault.name in account.sizes and (is_near or not is_sound):
            best = most_probable([best, budget.best_sizes(account, [*sources, fault])])
        if best is ordinary or _has_moved(budget, best):
            break
    # A fault that the data do not bear out must not widen the answer.
    budget.allowed = allowed | {
        key: one
        for key, one in budget.allowed.items()
        if all(x in best.sizes or not isinstance(budget.sources[x], Fault) for x in one.sizes)
    }
    return best


def rival_drive_km(budget: Budget, account: Account) -> float:
    """The length of a drive that explains the data about as well as the errors that were found.

    The odds are against it, so it refuses no fix. But the data cannot rule it out.
    """
    stated = budget.account(budget.least)
    if account is stated or budget.stated.receivers[RECEIVER].drive:
        return 0.0
    driving = replace(budget, allowed={}).resized(
        stated, [budget.sources[f"{RECEIVER.name}: driving"]]
    )
    is_rival = driving.log_evidence > account.log_evidence - RULED_OUT
    return move_km(driving.modes[0]) if is_rival else 0.0


def refusal_of(budget: Budget, account: Account) -> NoFixError | None:
    """Why an account that fits gives no fix, if it gives none."""
    fit, present = account.modes[0], [budget.sources[name] for name in account.sizes]
    refusals = [x.refusal(fit) for x in present if isinstance(x, Fault)]
    if absurd := [x for x in budget.absurd(account) if not isinstance(x, Fault)]:
        # A large move or burn is far from linear, and leaves much for the other sources.
        refusals = [x for x in refusals if isinstance(x, MovedError)]
        cause = absurd[0].note(fit, absurd[0].most).partition(";")[0]
        refusals.append(NoFixError(f"the data fit only with errors that are absurd: {cause}"))
    refusals += [_wrong_time_scale(Owner(x.owner), fit) for x in present if x.kind == TIME_TAGS]
    return next(filter(None, refusals), None)
