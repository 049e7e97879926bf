"""`locate`, called as a user would call it, on each of a table of cases."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from moonfix.constants import DAY_S, Row
from moonfix.errors import InputError, NoFixError
from moonfix.moon.sites import site_coordinates
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import PREDICTED
from moonfix.orbit.sparse import FROM_START
from moonfix.positioning.api import locate
from moonfix.positioning.faults import MovedError
from moonfix.positioning.fix import Fix
from moonfix.signal.horizon import Horizon
from moonfix.signal.oscillators import OSCILLATORS
from moonfix.signal.streams import stream
from moonfix.simulation.mission import Mission
from moonfix.simulation.noise import Radio
from moonfix.simulation.scene import Scene
from moonfix.simulation.settings import FrequencyErrors
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.systematic import with_effects, with_unplanned_burn
from moonfix.study.extensions.campaign import Campaign
from moonfix.study.extensions.cases import ON_REAL_ORBIT, ORDER, ROVER, Case
from moonfix.study.extensions.real_orbit import ServedSite
from moonfix.study.extensions.rival import Rival
from moonfix.study.records import ExampleDrive
from moonfix.study.scoring import TOO_FEW_PASSES, score_candidates
from moonfix.study.settings import Receivers

# A mean is made from samples this close together.
_FINE_INTERVAL_S = 1.0

Uploads = Sequence[Sequence[Ephemeris]]


def score_fix(solve: Callable[[], Fix], made: Simulation) -> Row:
    """A refusal gets a row too, with its cause."""
    try:
        fix = solve()
    except (NoFixError, InputError) as error:
        status = "moved" if isinstance(error.__cause__, MovedError) else "refused"
        return {"status": status, "error_m": math.nan, "message": str(error)}
    scored = score_candidates(fix.candidates, fix.passes, made.position_km)
    return {"status": fix.status, "passes": fix.passes, **scored, "message": "; ".join(fix.notes)}


def simulate_case(case: Case, scene: Scene, uploads: Uploads, plan: Receivers) -> Simulation:
    rng = stream(scene.radio.seed, scene.trial, "receivers")
    offset_s = rng.uniform(*plan.time_offset_s) * rng.choice([-1, 1])
    away_km = plan.reference_within_km * math.sqrt(rng.random())
    return scene.simulate(
        uploads,
        OSCILLATORS.get(case.stated.get("oscillator", ""), scene.radio.clocks.oscillator),
        offset_s if case.wrong_tags else 0.0,
        plan.rover_speed_m_s if case.rover else 0.0,
        away_km if case.reference else None,
    )


def _stated(case: Case, made: Simulation, scene: Scene, plan: Receivers) -> dict[str, Any]:
    """The user's arguments. A stated height is as wrong as it is said to be."""
    stated = case.stated | {"odometry": made.odometry, "satellites": made.satellites}
    stated |= {"reference": made.references, "reference_site": made.reference_site}
    if case.wrong_tags:
        stated["time_error_s"] = plan.time_offset_s[1]
    if case.height:
        wrong_m = stream(scene.radio.seed, scene.trial, "height").normal(0, plan.height_error_m)
        stated["height_m"] = 1e3 * float(site_coordinates(made.position_km)[2]) + wrong_m
        stated["height_error_m"] = plan.height_error_m
    return {name: value for name, value in stated.items() if name != case.unstated}


def case_rows(
    case: Case,
    scene: Scene,
    uploads: Uploads,
    plan: Receivers,
    rival: Rival,
    mission: Mission | None = None,
) -> Iterator[Row]:
    """Ours, and the rival's where it can run. Only an effect needs the `mission`."""
    keys = {"trial": scene.trial, "case": case.name, "order": ORDER.index(case.name)}
    try:
        made = simulate_case(case, scene, uploads, plan)
        made = with_effects(made, [case.effect], mission) if mission else made
    except InputError as unheard:
        yield keys | TOO_FEW_PASSES | {"message": str(unheard)}
    else:
        stated = _stated(case, made, scene, plan)
        yield keys | score_fix(partial(locate, made.observations, made.uploads, **stated), made)
    if case.is_plain:
        yield from rival.rows(case.name, scene, uploads[0][0].arcs[0])


def trial_rows(
    cases: Sequence[Case],
    campaign: Campaign,
    horizon: Horizon,
    trial: int,
    plan: Receivers,
    rival: Rival,
) -> Iterator[Row]:
    """Every case, at one site under one constellation. One long prediction serves at each age."""
    predicted_s = max(3600.0 * case.age_h for case in cases) + campaign.log_s
    first = campaign.mission(trial, max(predicted_s, *(case.days * DAY_S for case in cases)))
    missions = [first, *first.companions(campaign.setup.orbit, max(x.satellites for x in cases))]
    predictions = [[mission.predicted(0.0, predicted_s)] for mission in missions]

    # In order of age, so that one survey of the prediction serves each run of cases.
    for case in sorted(cases, key=lambda case: (case.age_h, case.days)):
        if case.unstated == "odometry" and trial >= plan.refusal_trials:
            continue
        start_s, heard, uploads = 3600.0 * case.age_h, missions[: case.satellites], predictions
        span_s = start_s, start_s + (case.days * DAY_S or campaign.log_s)
        finely = replace(campaign, interval_s=_FINE_INTERVAL_S)
        scene = (finely if case.effect == "averaged" else campaign).scene(heard, horizon, *span_s)
        if case.effect == "burn" and scene.truth.passes > 1:
            scene = campaign.scene([with_unplanned_burn(first, scene.truth)], horizon, *span_s)
        if case.days:
            uploads = [[*predictions[0], *first.uploads(DAY_S, DAY_S, 0.0, span_s[1])]]
        if case.true_start:
            flawless = replace(first.predictor, start_rms_m=(0.0, 0.0, 0.0))
            uploads = [[replace(first, predictor=flawless).predicted(0.0, predicted_s)]]
        if case.orbit_factor != 1:
            worse = first.of_quality(PREDICTED.times(case.orbit_factor))
            uploads = [[worse.predicted(0.0, predicted_s)]]
        scene = replace(scene, passes=1) if case.one_pass else scene
        yield from case_rows(case, scene, uploads[: case.satellites], plan, rival, first)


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
        scene = Scene.under([site.orbit], site.horizon, site.passes, radio, errors, site.draw)
        for case in ON_REAL_ORBIT:
            if (case.fill == FROM_START) == (site.fill == FROM_START):
                rows = case_rows(case, scene, [[ephemeris]], plan, rival)
                yield from (row | {"fill": site.fill} for row in rows)


def example_drive(campaign: Campaign, horizon: Horizon, plan: Receivers) -> ExampleDrive:
    """The first trial's rover, with its smoothed path. Empty if it has no fix."""
    mission = campaign.mission(0, campaign.log_s)
    scene = campaign.scene([mission], horizon, 0.0, campaign.log_s)
    if not scene.truth.passes:
        return ExampleDrive.empty()
    made = simulate_case(ROVER, scene, [[mission.predicted(0.0, campaign.log_s)]], plan)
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
