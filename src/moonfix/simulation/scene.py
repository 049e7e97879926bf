"""Receivers on the ground under a mission: the inputs of one call of `locate`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from moonfix.constants import C_KM_S, DAY_S, MOON_RADIUS_KM, POSITION
from moonfix.errors import InputError
from moonfix.moon.sites import point_at_km, site_coordinates
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.doppler import range_and_rate
from moonfix.signal.horizon import Horizon
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import OdometryErrors
from moonfix.signal.oscillators import Oscillator
from moonfix.signal.scenario import Scenario, Signals
from moonfix.signal.sky import SatellitePath
from moonfix.signal.streams import stream
from moonfix.simulation.noise import Radio
from moonfix.simulation.receiver import Receiver
from moonfix.simulation.rover import Traverse
from moonfix.simulation.settings import FrequencyErrors
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.systematic import with_frequency_error
from moonfix.simulation.truth import Truth

# A reference takes its samples at other instants than the receiver.
_REFERENCE_LEAD_S = 0.37


@dataclass(frozen=True, eq=False)
class Scene:
    """A scenario with true orbits. The site listens to each for `passes`, or to its end."""

    scenario: Scenario
    passes: int
    radio: Radio
    errors: FrequencyErrors
    trial: int

    @classmethod
    def under(
        cls,
        orbits: Sequence[Trajectory],
        horizon: Horizon,
        passes: int,
        radio: Radio,
        errors: FrequencyErrors,
        trial: int,
        signals: Signals | None = None,
    ) -> "Scene":
        """The orbits are Moon-fixed, and of one epoch."""
        paths = tuple(map(SatellitePath.along, orbits))
        return cls(
            Scenario(paths, horizon, radio.link, radio.tracking, signals or Signals()),
            passes,
            radio,
            errors,
            trial,
        )

    @property
    def orbits(self) -> list[Trajectory]:
        return [path.arcs[0] for path in self.scenario.satellites]

    @cached_property
    def truths(self) -> list[Truth]:
        """Of each satellite, for a receiver that stands still."""
        scenario, site_km, truths = self.scenario, self.scenario.horizon.site_km, []
        for path, orbit in zip(scenario.satellites, self.orbits, strict=True):
            passes = scenario.passes_s(path)
            # Satellites that come by in turn would otherwise begin with half a pass.
            if len(self.orbits) > 1 and len(passes) > self.passes:
                passes = [one for one in passes if one[0, 0] > orbit.t_s[0] + 1]
            times_s = [scenario.sample_times_s(path, one) for one in passes[: self.passes]]
            t_s = np.concatenate([np.empty(0), *times_s])
            bounds = np.unique(np.cumsum([0, *map(len, times_s)]))
            truths.append(Truth(site_km, t_s, bounds, *range_and_rate(orbit, site_km, t_s)))
        return truths

    @property
    def truth(self) -> Truth:
        """That of the satellite that is heard most."""
        return max(self.truths, key=lambda truth: truth.passes)

    def _stream(self, source: str) -> np.random.Generator:
        return stream(self.radio.seed, self.trial, source)

    def _with_own_carrier(self, log: Observations, number: int) -> Observations:
        """Each satellite has an offset and a drift. They count from those of number 1."""
        signals = self.scenario.signals
        if number == 1 or signals.two_way or signals.clock_sync_m is not None:
            return log
        offset, drift = self._stream(f"satellite {number}'s carrier").uniform(-1, 1, 2)
        t_s = log.et_s - self.orbits[0].epoch_et_s
        steady, drifted = (
            offset * self.errors.max_offset,
            drift * self.errors.max_drift_per_day * t_s / DAY_S,
        )
        log = replace(log, range_km=log.range_km + C_KM_S * (steady + drifted / 2) * t_s)
        return with_frequency_error(log, steady + drifted)

    def _logs(
        self, receiver: Receiver, truths: list[Truth], time_offset_s: float = 0.0
    ) -> tuple[dict[int, Observations], float]:
        """Of the satellites that are heard, by their numbers; and the frequency offset (Hz)."""
        pairs = enumerate(zip(self.orbits, truths, strict=True), 1)
        heard = {number: (orbit, truth) for number, (orbit, truth) in pairs if truth.passes}
        signals = self.scenario.signals
        logs, offset_hz = receiver.logs(
            heard, time_offset_s, None if signals == Signals() else signals
        )
        return {
            k: self._with_own_carrier(x, k) for k, x in zip(heard, logs, strict=True)
        }, offset_hz

    def simulate(
        self,
        uploads: Sequence[Sequence[Ephemeris]],
        oscillator: Oscillator,
        time_offset_s: float = 0.0,
        rover_speed_m_s: float = 0.0,
        reference_km: float | None = None,
    ) -> Simulation:
        """`uploads` are each satellite's. `reference_km` is the distance to any reference.

        A satellite that is not heard is left out.
        """
        truths, odometry, path_km = self.truths, None, None
        if not self.truth.passes:
            cause = self.scenario.why_unheard(self.scenario.satellites[0])
            raise InputError(f"the site hears nothing: {cause}")
        last = int(np.argmax([truth.t_s.max(initial=-math.inf) for truth in truths]))
        if rover_speed_m_s:
            span_s, rng = (self.orbits[last].t_s[0], truths[last].t_s[-1]), self._stream("drive")
            drive = Traverse.steady(self.truth.site_km, span_s, rover_speed_m_s, rng)
            truths = [drive.observe(*pair) for pair in zip(self.orbits, truths, strict=True)]
            clock_et_s = self.orbits[last].epoch_et_s + time_offset_s
            odometry = drive.odometry(clock_et_s, OdometryErrors(), self._stream("odometry"))
            path_km = drive.at(odometry.et_s - clock_et_s)[POSITION].T

        receiver = Receiver(self.radio, oscillator, self.errors, self.trial)
        logs, offset_hz = self._logs(receiver, truths, time_offset_s)
        (log, (ephemeris, *later)), *others = ((x, tuple(uploads[k - 1])) for k, x in logs.items())
        made = Simulation(
            log,
            ephemeris,
            truths[last].site_km,
            offset_hz,
            later_uploads=tuple(later),
            time_offset_s=time_offset_s,
            odometry=odometry,
            path_km=path_km,
            satellites=tuple(others),
        )
        if reference_km is None:
            return made
        return self._with_reference(made, replace(receiver, name="reference"), reference_km)

    def _with_reference(self, made: Simulation, receiver: Receiver, away_km: float) -> Simulation:
        """At the site's height, on a random bearing, under the flat mask."""
        start_km = self.scenario.horizon.site_km
        site_km = point_at_km(start_km, away_km, self._stream("bearing").uniform(0, 2 * math.pi))
        site_km *= np.linalg.norm(start_km) / MOON_RADIUS_KM
        orbits = [x.counted_from(x.epoch_et_s - _REFERENCE_LEAD_S) for x in self.orbits]
        horizon = Horizon.flat(site_km, self.radio.tracking.mask_deg)
        scene = Scene.under(
            orbits, horizon, self.passes, self.radio, self.errors, self.trial, self.scenario.signals
        )
        if not scene.truth.passes:
            raise InputError(f"a reference {away_km:g} km away never hears a satellite")
        logs, _ = scene._logs(receiver, scene.truths)
        first, *others = (logs.get(k) for k, truth in enumerate(self.truths, 1) if truth.passes)
        latitude_deg, longitude_deg, height_km = map(float, site_coordinates(site_km))
        site = latitude_deg, longitude_deg, 1e3 * height_km
        return replace(made, reference=first, further_references=tuple(others), reference_site=site)
