"""Warnings about changed keys that do less than their user may think."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from moonfix.constants import C_KM_S
from moonfix.pipeline.changes import HARMLESS_KEYS, Changes, is_within
from moonfix.pipeline.config import Config
from moonfix.signal import budget
from moonfix.signal.broadcast import axis_sigmas
from moonfix.study.extensions.designs import REPLACED_BY_A_NAME
from moonfix.study.replication.wording import amount

# Typical of a low orbit: a pass, the period, and how fast the line of sight turns.
_PASS_S, _ORBIT_S, _TURN_RAD_S = 800.0, 7200.0, 0.004


def _switched_off(config: Config) -> Iterator[tuple[str, str]]:
    """Patterns of keys that another key leaves without effect, each with the cause."""
    if not config.forces.solid_tides:
        yield r"forces\.love.*", "forces.solid_tides is false"
    if not config.forces.sunlight_pressure:
        yield r"forces\.(solar|area|refl).*", "forces.sunlight_pressure is false"
    if config.ground.terrain:
        yield r"region\.height_km", "ground.terrain puts each site on the ground"
    if not config.ground.map:
        yield r"ground\.map_unit", "ground.map names no map"
    if config.design.ephemeris_error in ("reconstructed", "exact"):
        yield r"design\.ephemeris_age_h", "design.ephemeris_error is no prediction"


def _left_out_of_the_trials(config: Config) -> Iterator[tuple[str, str]]:
    """The same for the paper's accuracy alone. Other studies may still use these keys."""
    sources, sizes = config.sources, config.method1.sizes
    if not sources.receiver_clock:
        yield r"clocks\.noise", "sources.receiver_clock is false"
    if not sources.ephemeris:  # the sigmas of velocity still set the weights
        yield r"method[12]\.(?!velocity_sigma).*", "sources.ephemeris is false"
    elif sizes == "third_of_total":
        yield r"method1\.\w+\.(rms|std)_m", "method1.sizes is third_of_total"
    else:
        yield r"method1\.\w+\.total_.*", "method1.sizes is not third_of_total"


def _followed_in_part(config: Config, changes: Changes) -> Iterator[str]:
    """Changes that a reader would expect to reach further than they do."""
    if not config.ground.terrain and (keys := [k for k in changes if k.startswith("ground.")]):
        yield f"{keys[0]} moves only the study of terrain, unless ground.terrain is true"
    for pattern, cause in _left_out_of_the_trials(config):
        for key in filter(re.compile(pattern).fullmatch, changes):
            yield f"{key} has no effect on the paper's accuracy: {cause}"
    for key, value in changes.items():
        if key.endswith("trials") and "chunk" not in key and value > config.monte_carlo.trials:
            yield f"{key} is held to monte_carlo.trials, which is {config.monte_carlo.trials:,}"


def warnings_about_the_clock(config: Config) -> Iterator[str]:
    """The wander does not average down, as the white noise that stands for it does."""
    clocks, interval_s = config.clocks, config.tracking.interval_s
    wander = budget.allan_deviation(clocks.oscillator._replace(h0_s=0), _ORBIT_S)
    position_km, velocity_km_s = axis_sigmas(config.method2)
    ephemeris_km_s = math.hypot(velocity_km_s, _TURN_RAD_S * position_km) * config.sources.ephemeris
    white_km_s = budget.total_sigma_km_s(ephemeris_km_s, clocks, interval_s, np.zeros(1))[0]
    white_km_s /= math.sqrt(config.monte_carlo.passes * _PASS_S / interval_s)
    ratio = C_KM_S * wander / white_km_s if wander else 0.0
    if clocks.noise == "white" and config.sources.receiver_clock and ratio > 1:
        yield (
            "clocks.noise is white, so the paper's trials leave out this clock's wander. Over an"
            f" orbit, that is about {amount(float(f'{ratio:.2g}'))} times the noise that a fix is"
            " left with. Set clocks.noise to spectrum to keep it"
        )


def warnings_about(config: Config, changes: Changes) -> Iterator[str]:
    """Those that hold for any target."""
    for pattern, cause in _switched_off(config):
        yield from (f"{k} has no effect: {cause}" for k in changes if re.fullmatch(pattern, k))
    if config.orbit_choice.constellation:
        yield "orbit_choice.constellation has no effect: no study compares constellations"
    yield from _followed_in_part(config, changes)


def warnings_for_targets(
    config: Config, changes: Changes, used: Iterable[str], rules: set[str]
) -> Iterator[str]:
    """`used` holds the keys and sections on which the `rules` of these targets depend."""
    sections = [*used, "compare_with_paper"]
    if idle := [k for k in changes if not (HARMLESS_KEYS.fullmatch(k) or is_within(k, sections))]:
        yield f"these targets do not depend on {', '.join(idle)}"
    if is_within("clocks.noise", sections):
        yield from warnings_about_the_clock(config)
    replaced = [*filter(REPLACED_BY_A_NAME.fullmatch, changes)]
    if replaced and config.design.named_orbit and "sweep" in rules:
        yield f"the sweep follows design.named_orbit, and not {', '.join(replaced)}"
    own = [key for key in changes if is_within(key, ["orbit", "method2", "link.eirp_dbw"])]
    if own and "orbit_comparison" in rules:
        yield f"the comparison with the ELFO follows orbit_comparison, and not {', '.join(own)}"
