"""`locate`, called as a user would call it, on each kind of receiver."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from moonfix.constants import DAY_S, Row
from moonfix.errors import InputError, NoFixError
from moonfix.moon.sites import site_coordinates
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.sparse import FROM_START
from moonfix.positioning.api import locate
from moonfix.positioning.faults import MovedError
from moonfix.positioning.fix import Fix
from moonfix.signal.horizon import Horizon
from moonfix.signal.oscillators import OSCILLATORS
from moonfix.signal.streams import stream
from moonfix.simulation.noise import Radio
from moonfix.simulation.scene import Scene
from moonfix.simulation.settings import FrequencyErrors
from moonfix.simulation.simulation import Simulation
from moonfix.study.extensions.campaign import Campaign
from moonfix.study.extensions.real_orbit import ServedSite
from moonfix.study.extensions.rival import Rival
from moonfix.study.records import NO_FILL, ExampleDrive
from moonfix.study.scoring import TOO_FEW_PASSES, score_candidates
from moonfix.study.settings import Receivers

_UPLOAD_DAYS = 3


@dataclass(frozen=True)
class Case:
    """A receiver, and what its user states. `age_h` is the prediction's when the log begins."""

    name: str
    age_h: int = 0
    uploads: bool = False
    true_start: bool = False
    oscillator: str | None = None
    tags: Literal["true", "stated", "unstated"] = "true"
    height: bool = False
    reference: bool = False
    rover: Literal["no", "with odometry", "without odometry"] = "no"
    method: str = "orbit-aware"
    fill: str = NO_FILL


ROVER = Case("Rover", rover="with odometry")
CASES = (
    Case("Fresh prediction"),
    Case("Prediction 12 hours old", age_h=12),
    Case("Day-old prediction", age_h=24),
    Case("Day-old prediction, with a reference", age_h=24, reference=True),
    Case("Three days, three uploads", uploads=True),
    Case("Wrong time tags, stated", tags="stated"),
    Case("Wrong time tags, not stated", tags="unstated"),
    Case("OCXO", oscillator="ocxo"),
    Case("Chip-scale clock, known height", oscillator="csac", height=True),
    Case("TCXO", oscillator="tcxo"),
    ROVER,
    Case("Rover, day-old prediction, with a reference", 24, reference=True, rover="with odometry"),
    Case("Rover, odometry withheld", rover="without odometry"),
    Case("Paper's estimator, fresh prediction", method="three-step"),
    Case("Paper's estimator, day-old prediction", age_h=24, method="three-step"),
    Case("Fresh prediction from the true state", true_start=True),
)
ON_REAL_ORBIT = (
    Case("Ingested orbit"),
    Case("Ingested orbit, with a reference", reference=True),
    Case("Ingested orbit, miss from the start", fill=FROM_START),
    Case("Ingested orbit, miss from the start, with a reference", reference=True, fill=FROM_START),
)


def score_fix(solve: Callable[[], Fix], made: Simulation) -> Row:
    """A refusal gets a row too, with its cause."""
    try:
        fix = solve()
    except (NoFixError, InputError) as error:
        status = "moved" if isinstance(error.__cause__, MovedError) else "refused"
        return {"status": status, "error_m": math.nan, "message": str(error)}
    scored = score_candidates(fix.candidates, fix.passes, made.position_km)
    return {"status": fix.status, "passes": fix.passes, **scored, "message": "; ".join(fix.notes)}


def simulate_case(
    case: Case, scene: Scene, uploads: list[Ephemeris], plan: Receivers
) -> Simulation:
    rng = stream(scene.radio.seed, scene.trial, "receivers")
    offset_s = rng.uniform(*plan.time_offset_s) * rng.choice([-1, 1])
    away_km = plan.reference_within_km * math.sqrt(rng.random())
    return scene.simulate(
        uploads,
        OSCILLATORS[case.oscillator] if case.oscillator else scene.radio.clocks.oscillator,
        0.0 if case.tags == "true" else offset_s,
        0.0 if case.rover == "no" else plan.rover_speed_m_s,
        away_km if case.reference else None,
    )


def _stated(case: Case, made: Simulation, scene: Scene, plan: Receivers) -> dict[str, Any]:
    """The user's arguments. A stated height is as wrong as it is said to be."""
    stated: dict[str, Any] = {"method": case.method, "oscillator": case.oscillator}
    if case.tags == "stated":
        stated["time_error_s"] = plan.time_offset_s[1]
    if case.height:
        wrong_m = stream(scene.radio.seed, scene.trial, "height").normal(0, plan.height_error_m)
        stated["height_m"] = 1e3 * float(site_coordinates(made.position_km)[2]) + wrong_m
        stated["height_error_m"] = plan.height_error_m
    if case.reference:
        stated |= {"reference": made.reference, "reference_site": made.reference_site}
    if case.rover == "with odometry":
        stated["odometry"] = made.odometry
    return stated


def case_row(case: Case, scene: Scene, uploads: list[Ephemeris], plan: Receivers) -> Row:
    keys = {"trial": scene.trial, "case": case.name, "order": (CASES + ON_REAL_ORBIT).index(case)}
    if not scene.truth.passes:
        return keys | TOO_FEW_PASSES | {"message": ""}
    try:
        made = simulate_case(case, scene, uploads, plan)
    except InputError as unheard:  # by the reference, where the site's passes graze the mask
        return keys | TOO_FEW_PASSES | {"message": str(unheard)}
    stated = _stated(case, made, scene, plan)
    return keys | score_fix(lambda: locate(made.observations, made.uploads, **stated), made)


def _rival_rows(case: Case, scene: Scene, prediction: Ephemeris, rival: Rival) -> Iterator[Row]:
    """Only where the case is a plain receiver under one prediction."""
    if case == Case(case.name, case.age_h, true_start=case.true_start, fill=case.fill):
        yield from rival.rows(case.name, scene, prediction.arcs[0])


def trial_rows(
    campaign: Campaign, horizon: Horizon, trial: int, plan: Receivers, rival: Rival
) -> Iterator[Row]:
    """Every case, at one site under one mission. One long prediction serves at each age."""
    ages_s, log_s = {case.age_h: 3600.0 * case.age_h for case in CASES}, campaign.log_s
    predicted_s = max(*ages_s.values(), DAY_S) + log_s
    mission = campaign.mission(trial, max(predicted_s, _UPLOAD_DAYS * DAY_S))
    prediction = mission.predicted(0.0, predicted_s)
    scenes = {
        age_h: campaign.scene(mission.moon_fixed, horizon, trial, age_s, age_s + log_s)
        for age_h, age_s in ages_s.items()
    }
    # In order of age, so that one survey of the prediction serves each run of cases.
    for case in sorted(CASES, key=lambda case: (case.age_h, case.uploads)):
        if case.rover == "without odometry" and trial >= plan.refusal_trials:
            continue
        scene, uploads = scenes[case.age_h], [prediction]
        if case.uploads:
            stop_s = _UPLOAD_DAYS * DAY_S
            scene = campaign.scene(mission.moon_fixed, horizon, trial, 0.0, stop_s)
            uploads += mission.uploads(DAY_S, DAY_S, 0.0, stop_s)
        if case.true_start:
            flawless = replace(mission.predictor, start_rms_m=(0.0, 0.0, 0.0))
            uploads = [replace(mission, predictor=flawless).predicted(0.0, predicted_s)]
        yield case_row(case, scene, uploads, plan)
        yield from _rival_rows(case, scene, uploads[0], rival)


def real_orbit_rows(
    sites: Iterable[ServedSite],
    radio: Radio,
    errors: FrequencyErrors,
    plan: Receivers,
    rival: Rival,
) -> Iterator[Row]:
    """With the prediction that lacks tides, which is about as wrong as the paper's Table 5."""
    ephemerides: dict[int, Ephemeris] = {}
    for site in sites:
        prediction = site.predictions["halo_like"]
        ephemeris = ephemerides.setdefault(id(prediction), Ephemeris((prediction,)))
        scene = Scene(site.orbit, site.horizon, site.passes, radio, errors, site.draw)
        for case in ON_REAL_ORBIT:
            if (case.fill == FROM_START) == (site.fill == FROM_START):
                rows = (
                    case_row(case, scene, [ephemeris], plan),
                    *_rival_rows(case, scene, ephemeris, rival),
                )
                yield from (row | {"fill": site.fill} for row in rows)


def example_drive(campaign: Campaign, horizon: Horizon, plan: Receivers) -> ExampleDrive:
    """The first trial's rover, with its smoothed path. Empty if it has no fix."""
    mission = campaign.mission(0, campaign.log_s)
    scene = campaign.scene(mission.moon_fixed, horizon, 0, 0.0, campaign.log_s)
    if not scene.truth.passes:
        return ExampleDrive.empty()
    made = simulate_case(ROVER, scene, [mission.predicted(0.0, campaign.log_s)], plan)
    try:
        track = locate(made.observations, made.ephemeris, odometry=made.odometry).track
    except (NoFixError, InputError):
        return ExampleDrive.empty()
    assert track and made.odometry and made.path_km is not None
    rows = slice(len(track.et_s) - 1)  # the track's last row is the last sample's
    return ExampleDrive(
        track.et_s[rows] - track.et_s[0],
        made.path_km[rows],
        track.position_km[rows],
        track.covariance_km2[rows],
        made.observations.et_s - track.et_s[0],
    )
