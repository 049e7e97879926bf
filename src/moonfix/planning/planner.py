"""Predicting the passes and the uncertainty at a site, before any log exists."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.errors import InputError
from moonfix.estimate.measurements.height import Ground
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.range_rate import model_terms
from moonfix.formats.given import Ephemerides, as_ephemerides
from moonfix.moon.given_times import Time, one_et_s
from moonfix.moon.time import format_utc
from moonfix.orbit.constellation import Orbits, as_elements, by_satellite, flown
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import worst_quality
from moonfix.orbit.usable import propagator_over
from moonfix.planning.covariance_analysis import forecasts
from moonfix.planning.design import (
    MAX_HOURS,
    check_range,
    link_with,
    signals_with,
    site_horizon,
    terrain_for,
    tracking_with,
)
from moonfix.planning.plan import Plan, PlannedPass
from moonfix.planning.sampling import Sampling
from moonfix.positioning import inputs
from moonfix.positioning.ground import ground_for, notes_on_the_map
from moonfix.positioning.matching import FEWEST_SAMPLES
from moonfix.positioning.options import MAX_SATELLITES, Options
from moonfix.positioning.stated import REFERENCE, satellite_name
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.horizon import Horizon
from moonfix.signal.observations import Observations
from moonfix.signal.passes import pass_starts
from moonfix.signal.scenario import Scenario, Signals
from moonfix.signal.settings import Link, Tracking
from moonfix.signal.sky import SatellitePath, sky_track

# Within a longer pass, the uncertainty is also found at each of these steps.
_FORECAST_STEP_S = 3600.0
# Ranges or several satellites give a fix in minutes, so it is also found this soon after a rise.
_EARLY_S = 120.0, 300.0, 600.0, 1200.0
# A site that the terrain moves by more than this gets a note.
_MOVED_KM = 0.005


class UnheardError(InputError):
    """The site hears no satellite."""


@dataclass(frozen=True, eq=False)
class Planner:
    """The satellites, the radio and `locate`'s assumptions. One planner serves many sites."""

    satellites: Sequence[tuple[Ephemeris, ...]]
    start_et_s: float
    hours: float
    link: Link
    tracking: Tracking
    options: Options
    signals: Signals = field(default_factory=Signals)

    @cached_property
    def paths(self) -> tuple[SatellitePath, ...]:
        paths = [SatellitePath.of(x, self.start_et_s, 3600 * self.hours) for x in self.satellites]
        for path, uploads in zip(paths, self.satellites, strict=True):
            if np.isnan(path.search_km).all():
                span = (format_utc(self.start_et_s + t_s, 0) for t_s in (0, path.duration_s))
                coverage = "; ".join(one.coverage() for one in uploads[:5])
                raise InputError(f"the plan runs from {' to '.join(span)} UTC, but {coverage}")
        return tuple(paths)

    def _log(self, path: SatellitePath, t_s: Array, site_km: Array) -> Observations | None:
        """With no error. None if no pass has enough samples for `locate`."""
        states = path.at(t_s)
        t_s, states = t_s[np.isfinite(states[0])], states[:, np.isfinite(states[0])]
        if np.diff(pass_starts(t_s), append=len(t_s)).max(initial=0) < FEWEST_SAMPLES:
            return None
        terms, signals, carrier_hz = (
            model_terms(states, site_km),
            self.signals,
            self.link.carrier_hz,
        )
        shift_hz = (1 + signals.two_way) * to_doppler_hz(terms.rate_km_s, carrier_hz)
        return Observations(
            self.start_et_s + t_s,
            np.where(signals.doppler, shift_hz, np.nan),
            carrier_hz,
            name="the plan",
            range_km=np.where(signals.ranges, 1 / terms.inverse_range, np.nan),
            two_way=signals.two_way,
        )

    def plan(
        self, horizon: Horizon, ground: Ground | None = None, reference: Horizon | None = None
    ) -> Plan:
        """The plan for the site of a horizon."""
        sites = {RECEIVER: horizon} | ({REFERENCE: reference} if reference else {})
        scenarios = {
            x: Scenario(self.paths, sites[x], self.link, self.tracking, self.signals) for x in sites
        }
        all_heard = [{x: scenarios[x].passes_s(path) for x in sites} for path in self.paths]
        first_s = min((one[0, 0] for heard in all_heard for one in heard[RECEIVER]), default=0.0)
        early_s = first_s + np.array(_EARLY_S if self.signals.ranges or len(self.paths) > 1 else ())
        sampling = Sampling.of(
            [one for heard in all_heard for its in heard.values() for one in its],
            self.signals.doppler + self.signals.ranges,
            self.tracking.interval_s,
            early_s.max(initial=0.0),
        )
        links, samples, tracks, notes, unheard = {}, {}, [], [], []
        for number, (path, heard) in enumerate(zip(self.paths, all_heard, strict=True), 1):
            name, logs = satellite_name(number), {}
            tracks += [(number, sky_track(path, x, horizon.site_km)) for x in heard[RECEIVER]]
            for owner in (owner for owner in heard if heard[owner]):
                samples[owner, name] = sampling.times_s(heard[owner])
                logs[owner] = self._log(path, samples[owner, name][0], sites[owner].site_km)
            if log := logs.get(RECEIVER):
                links[number] = inputs.Link(log, self.satellites[number - 1], logs.get(REFERENCE))
            elif heard[RECEIVER]:
                unheard.append(f"{name}: no pass has {FEWEST_SAMPLES} samples")
            else:
                unheard.append(f"{name}: {scenarios[RECEIVER].why_unheard(path)}")
            if (share := np.isnan(path.search_km[0]).mean()) > 0.005:
                notes.append(
                    f"satellite {number}'s ephemeris covers only {1 - share:.0%} of the plan,"
                    " and the rest counts as silence"
                )
        if not links:
            raise UnheardError(f"the site hears nothing in {self.hours:g} h: {'; '.join(unheard)}")
        if reference and not any(link.reference for link in links.values()):
            raise InputError("the reference never hears a satellite that the site does")
        notes += [f"the site does not hear {cause}" for cause in unheard]

        tracks.sort(key=lambda pair: pair[1].spans_s[-1, 1])
        limits_s = np.array([(x.spans_s[0, 0], x.spans_s[-1, 1]) for _, x in tracks])
        within_s = (np.arange(a + _FORECAST_STEP_S, b, _FORECAST_STEP_S) for a, b in limits_s)
        times_s = np.unique(
            np.concatenate([limits_s[:, 1], *within_s, early_s[early_s < limits_s.max()]])
        )
        given = inputs.Inputs(links, self.options)
        found = forecasts(given, scenarios, samples, ground, self.start_et_s + times_s)
        passes = (
            PlannedPass(
                number,
                self.start_et_s + float(rise_s),
                self.start_et_s + float(set_s),
                float(np.nanmax(track.elevation_deg)),
                track=track,
                **found[times_s.searchsorted(set_s)]._asdict(),
            )
            for (number, track), (rise_s, set_s) in zip(tracks, limits_s, strict=True)
        )
        sigma_enu_m, is_settled = map(np.array, zip(*found, strict=True))
        history = self.start_et_s + times_s, sigma_enu_m, is_settled
        quality = worst_quality(self.options.quality_of(x) for its in self.satellites for x in its)
        return Plan(
            self.start_et_s, self.hours, horizon, tuple(passes), *history, tuple(notes), quality
        )


def _satellites(
    ephemeris: Ephemerides | None,
    orbit: Orbits | None,
    start_et_s: float,
    hours: float,
) -> list[tuple[Ephemeris, ...]]:
    if ephemeris is not None and orbit is None:
        return by_satellite(as_ephemerides(ephemeris))
    if ephemeris is not None or orbit is None:
        raise InputError("give either --ephemeris or --orbit")
    check_range("the number of satellites", len(as_elements(orbit, start_et_s)), 1, MAX_SATELLITES)
    propagate = propagator_over(start_et_s, start_et_s + 3600 * hours).pruned()
    return [
        (flown(propagate, one, start_et_s, 3600 * hours),) for one in as_elements(orbit, start_et_s)
    ]


def plan(
    site: Sequence[float],
    start_et_s: Time,
    hours: float,
    *,
    ephemeris: Ephemerides | None = None,
    orbit: Orbits | None = None,
    interval_s: float = 1.0,
    eirp_dbw: float | None = None,
    carrier_hz: float | None = None,
    mask_deg: float = 5.0,
    real_horizon: bool = False,
    terrain: str | PathLike[str] | None = None,
    terrain_unit: str | float | None = None,
    height_error_m: float | None = None,
    ephemeris_error: str | Sequence[float] | None = None,
    ephemeris_age_h: float | None = None,
    oscillator: str | Sequence[float] | None = None,
    transmitter_oscillator: str | None = None,
    time_error_s: float | None = None,
    reference_site: Sequence[float] | None = None,
    reference_oscillator: str | Sequence[float] | None = None,
    reference_error_m: float | None = None,
    measure: str | Sequence[str] = "doppler",
    two_way: bool = False,
    range_noise_m: float | None = None,
    range_bias_m: float | None = None,
    clock_sync_m: float | None = None,
) -> Plan:
    """List the passes over a site, with the uncertainty that `locate` would report after each.

    Args:
        site: its latitude (deg), east longitude (deg) and height (m) over 1737.4 km.
        start_et_s: when to begin listening, as a date or in TDB seconds past J2000.
        hours: for how long, up to 1,000.
        ephemeris: the orbit of each satellite. One that lies on another's orbit, and has no other
            name, counts as a new upload of that satellite.
        orbit: in place of that, six elements for each satellite: the semi-major axis (km), the
            eccentricity, and the inclination, node, argument of perilune and mean anomaly (deg).
            They hold at the start, in the mean-Earth axes. Or "paper", "lro", "pathfinder" or
            "lcrns", which also set the default power and carrier.
        interval_s: between samples.
        eirp_dbw: the satellites' power towards the site. By default the paper's 0 dBW.
        carrier_hz: by default 2050 MHz.
        mask_deg: the lowest elevation that is heard.
        real_horizon: whether the site stands on the packaged grid of heights, under its skyline.
        terrain: the path of a map on which the site stands. It gives the skyline, and is also a
            prior on the height.
        terrain_unit: of that map's values, as for `locate`.
        height_error_m: how well the site's height is known; with `terrain`, the map's own error.
        ephemeris_error: as for `locate`. For elements the default is "predicted".
        ephemeris_age_h: of a prediction, at the first sample.
        oscillator: the receiver's.
        transmitter_oscillator: the satellites'.
        time_error_s: the standard deviation of a constant error in the time tags.
        reference_site: of a reference receiver, which hears every satellite over the mask.
        reference_oscillator: its oscillator, if that is of another kind.
        reference_error_m: the standard deviation of its site on each axis.
        measure: "doppler", "range" or "doppler,range".
        two_way: whether the signal goes there and back.
        range_noise_m: of each range. By default it comes from the link budget.
        range_bias_m: as for `locate`.
        clock_sync_m: as for `locate`.

    Raises:
        InputError: an argument cannot be used, or the site hears nothing.
        ImpactError: an orbit meets the surface.
    """
    start_et_s = one_et_s(start_et_s, "start_et_s")
    check_range("hours", hours, 0.01, MAX_HOURS)
    signals = signals_with(measure, two_way, range_noise_m, range_bias_m, clock_sync_m)
    link, tracking = link_with(eirp_dbw, carrier_hz, orbit), tracking_with(interval_s, mask_deg)
    horizon = site_horizon(site, mask_deg, terrain_for(terrain, terrain_unit, real_horizon))
    height_km = float(np.linalg.norm(horizon.site_km)) - MOON_RADIUS_KM
    options = Options(
        ephemeris_error,
        ephemeris_age_h=ephemeris_age_h,
        oscillator=oscillator,
        time_error_s=time_error_s,
        height_m=1e3 * height_km if terrain is None and height_error_m is not None else None,
        height_error_m=height_error_m,
        terrain=terrain,
        terrain_unit=terrain_unit,
        reference_site=reference_site,
        reference_oscillator=reference_oscillator,
        transmitter_oscillator=transmitter_oscillator,
        reference_error_m=reference_error_m,
        range_bias_m=range_bias_m,
        clock_sync_m=clock_sync_m,
    )
    satellites = _satellites(ephemeris, orbit, start_et_s, hours)
    options.check_inputs(has_reference=False, has_odometry=False, satellites=len(satellites))
    reference = None if reference_site is None else site_horizon(reference_site, mask_deg, None)
    planner = Planner(satellites, start_et_s, hours, link, tracking, options, signals)
    ground = ground_for(options)
    made = planner.plan(horizon, ground, reference)
    notes = [*made.notes, *notes_on_the_map(ground, ())]
    if abs(height_km - 1e-3 * site[2]) > _MOVED_KM:
        notes.append(
            f"the site was put on the map's ground, at a height of {1e3 * height_km:.0f} m"
        )
    if ephemeris is not None and len(satellites) > 1:
        notes += [f"satellite {k} is that of {x[0].name}" for k, x in enumerate(satellites, 1)]
    return replace(made, notes=tuple(notes))
