"""`locate`, called as a user would call it, under each systematic error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from moonfix.constants import Row
from moonfix.orbit.quality import PREDICTED
from moonfix.positioning.api import locate
from moonfix.signal.horizon import Horizon
from moonfix.signal.oscillators import OSCILLATORS
from moonfix.simulation.mission import Mission
from moonfix.simulation.scene import Scene
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.systematic import with_effects, with_unplanned_burn
from moonfix.simulation.truth import Truth
from moonfix.study.extensions.campaign import Campaign
from moonfix.study.extensions.receivers import score_fix
from moonfix.study.scoring import TOO_FEW_PASSES
from moonfix.study.settings import Receivers

# A mean is made from samples this close together.
_FINE_INTERVAL_S = 1.0


@dataclass(frozen=True)
class Case:
    """An effect of `simulate`, and the arguments of `locate` that the user states."""

    name: str
    effect: str = ""
    stated: dict[str, Any] = field(default_factory=dict)
    is_rover: bool = False
    has_reference: bool = False
    satellites: int = 1
    one_pass: bool = False
    oscillator: str | None = None
    orbit_factor: float = 1.0


_OCXO = {"oscillator": "ocxo"}
CASES = (
    Case("Plain log"),
    Case("Frequency restarts", "restarts"),
    Case("Warm-up of an OCXO", "warm-up", _OCXO),
    Case("Frequency jumps of an OCXO", "frequency-jumps", _OCXO),
    Case("Satellite's OCXO", "transmitter"),
    Case("Satellite's OCXO, with a reference", "transmitter", has_reference=True),
    Case("Heading offset", "heading-offset", is_rover=True),
    Case("Heading drift", "heading-drift", is_rover=True),
    Case("Wheel slip", "wheel-slip", is_rover=True),
    Case("Fitted arcs", "fitted-arcs"),
    Case("Averaged samples", "averaged"),
    Case(
        "Reference's site, error stated",
        "reference-site",
        {"reference_error_m": 20},
        has_reference=True,
    ),
    Case("Unplanned burn", "burn"),
    Case("Two satellites", satellites=2),
    Case("Two satellites, one pass of each", satellites=2, one_pass=True),
    Case("Held values", "held-values"),
    Case("One late pass", "late-pass"),
    Case("TCXO, not stated", oscillator="tcxo"),
    Case("Orbit ten times worse, stated", orbit_factor=10),
)


def _scene(case: Case, campaign: Campaign, mission: Mission, horizon: Horizon) -> Scene:
    if case.effect == "averaged":
        campaign = replace(campaign, interval_s=_FINE_INTERVAL_S)
    scene = campaign.scene(mission.moon_fixed, horizon, mission.trial, 0.0, campaign.log_s)
    return replace(scene, passes=1) if case.one_pass else scene


def _score(case: Case, made: Simulation) -> Row:
    stated: dict[str, Any] = case.stated | {
        "odometry": made.odometry,
        "satellites": made.satellites,
    }
    stated |= {"reference": made.reference, "reference_site": made.reference_site}
    return score_fix(partial(locate, made.observations, made.uploads, **stated), made)


def trial_rows(
    campaign: Campaign,
    horizon: Horizon,
    trial: int,
    plan: Receivers,
    cases: tuple[Case, ...] = CASES,
) -> Iterator[Row]:
    """Every case, at one site under one mission, with a fresh prediction."""
    log_s, tracking = campaign.log_s, campaign.radio.tracking
    mission = campaign.mission(trial, log_s)
    (second,) = mission.companions(campaign.setup.orbit, 2)
    uploads, companion = (
        [mission.predicted(0.0, log_s)],
        (second.moon_fixed, [second.predicted(0.0, log_s)]),
    )
    away_km = plan.reference_within_km * math.sqrt(mission.stream("receivers").random())
    fewest = min(
        Truth.observe(x.moon_fixed, horizon, tracking, 2).passes for x in (mission, second)
    )
    for order, case in enumerate(cases):
        keys = {"trial": trial, "case": case.name, "order": order}
        if fewest < 2:
            yield keys | TOO_FEW_PASSES | {"message": ""}
            continue
        scene = _scene(case, campaign, mission, horizon)
        if case.effect == "burn":
            scene = _scene(case, campaign, with_unplanned_burn(mission, scene.truth), horizon)
        oscillator = case.stated.get("oscillator", case.oscillator)
        worse = mission.of_quality(PREDICTED.times(case.orbit_factor))
        made = scene.simulate(
            uploads if case.orbit_factor == 1 else [worse.predicted(0.0, log_s)],
            OSCILLATORS[oscillator] if oscillator else campaign.radio.clocks.oscillator,
            rover_speed_m_s=plan.rover_speed_m_s * case.is_rover,
            reference_km=away_km if case.has_reference else None,
            further=[companion] * (case.satellites - 1),
        )
        yield keys | _score(case, with_effects(made, [case.effect], mission))
