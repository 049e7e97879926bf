"""What `locate` gives back."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from moonfix.constants import Files
from moonfix.estimate.candidate import Candidate
from moonfix.formats.text import file_hash
from moonfix.moon.time import format_utc
from moonfix.orbit.quality import EXACT, Quality
from moonfix.positioning.export import FRAME, write_fix
from moonfix.positioning.samples import NO_SAMPLES, Samples
from moonfix.positioning.track import Track


class OrbitAssumption(NamedTuple):
    """The quality that the orbit was taken to have, and the share of the variance that it causes.

    Of several orbits, `quality` is the worst.
    """

    quality: Quality
    share: float

    def to_dict(self) -> dict[str, Any]:
        return self.quality.to_dict() | {"share_of_variance": self.share}

    def __str__(self) -> str:
        share = "" if self.quality.is_exact else f" It causes {self.share:.0%} of the variance"
        return f"Orbit's error: {self.quality}.{share}".removesuffix(".")


@dataclass(frozen=True, eq=False, repr=False)
class Fix(Candidate):
    """The most probable candidate, with the others and the fit. A rover's is at its last sample.

    Attributes:
        candidates: most probable first. There are several if `status` is "ambiguous".
        frequency_offset_hz: what the oscillators add to the Doppler, halfway through the log.
        set_aside: counts of samples that were not used, or were missing, by cause.
        passes: how many passes it rests on, over all satellites.
        samples: the receiver's samples, with their residuals.
        notes: what the user should know.
        simulated: whether any input says that it is simulated.
        time_offset_s: the time tags less the true time. Zero where the tags were trusted.
        time_offset_sigma_s: its standard deviation, or None where the tags were trusted.
        method: "orbit-aware" or "three-step".
        orbit: the `quality` that was assumed of the ephemeris, and its `share` of the variance.
        unused: the samples that never met the estimator.
        epoch_et_s: the time of the last sample that it rests on.
        is_refused: whether this is only the best fit behind a `NoFixError`.
        files: the path and the SHA-256 of each input that was read from a file.
        stated: the options that were given.
    """

    candidates: tuple[Candidate, ...]
    frequency_offset_hz: float
    passes: int
    samples: Samples
    set_aside: dict[str, int]
    notes: tuple[str, ...]
    simulated: bool
    time_offset_s: float = 0.0
    time_offset_sigma_s: float | None = None
    method: str = "orbit-aware"
    orbit: OrbitAssumption = field(default=OrbitAssumption(EXACT, 0.0), kw_only=True)
    unused: Samples = field(default=NO_SAMPLES, kw_only=True)
    epoch_et_s: float | None = field(default=None, kw_only=True)
    is_refused: bool = field(default=False, kw_only=True)
    files: Files = field(default=(), kw_only=True)
    stated: dict[str, Any] = field(default_factory=dict, kw_only=True)
    _history: Callable[[], dict[int, Candidate]] = field(default=dict, kw_only=True)
    _smooth: Callable[[], Track | None] | None = field(default=None, repr=False)

    @cached_property
    def track(self) -> Track | None:
        """A rover's smoothed path up to this fix. None for a receiver that stands still."""
        return self._smooth() if self._smooth else None

    @cached_property
    def history(self) -> dict[int, Candidate]:
        """The place after each pass, by its number, without any height or rough place."""
        with np.errstate(all="ignore"):
            return self._history()

    @property
    def status(self) -> Literal["ok", "ambiguous", "refused"]:
        if self.is_refused:
            return "refused"
        return "ok" if len(self.candidates) == 1 else "ambiguous"

    def to_frame(self) -> Any:
        """A DataFrame of every sample, with its pass, its residual and why it was set aside."""
        return Samples.joined([self.samples, self.unused]).to_frame()

    def plot(self) -> Any:
        """A Matplotlib figure of the passes, the residuals, the error ellipse and any drive."""
        # By name, so that nothing that locates depends on the plots.
        return import_module("moonfix.plots.fix").draw_fix(self)

    def write(self, path: str | PathLike[str]) -> None:
        """Write the fix, whole or not at all.

        Args:
            path: ends in .json, in .geojson for a map, or in .bsp for the site as an SPK.
        """
        write_fix(Path(path), self.to_dict(), self.candidates, self.track)

    def __repr__(self) -> str:
        place = f"{self.latitude_deg:.5f}°, {self.longitude_deg:.5f}° E, {self.height_m:.1f} m"
        about = f"{math.hypot(*self.sigma_enu_m):.3g} m rms" + ", simulated" * self.simulated
        return f"<Fix {self.status}: {place}, {about}>"

    @property
    def residual_rms_hz(self) -> float | None:
        """None if there was no Doppler."""
        return self.samples.rms(self.samples.residual_hz)

    @property
    def residual_rms_m(self) -> float | None:
        """None if there were no ranges."""
        return self.samples.rms(self.samples.residual_m)

    def to_dict(self) -> dict[str, Any]:
        """The object that `moonfix locate --json` prints."""
        terrain = [self.stated["terrain"]] if "terrain" in self.stated else []
        files = [*self.files, *((path, file_hash(Path(path))) for path in terrain)]
        values = {
            "format_version": 1,
            "moonfix_version": import_module("moonfix").__version__,
            "status": self.status,
            "frame": FRAME,
            "epoch_utc": self.epoch_et_s and format_utc(self.epoch_et_s),
            **super().to_dict(),
            "frequency_offset_hz": self.frequency_offset_hz,
            "time_offset_s": self.time_offset_s,
            "time_offset_sigma_s": self.time_offset_sigma_s,
            "method": self.method,
            "ephemeris_error": self.orbit.to_dict(),
            "passes": self.passes,
            "candidates": [candidate.to_dict() for candidate in self.candidates],
            "residual_rms_hz": self.residual_rms_hz,
            "residual_rms_m": self.residual_rms_m,
            "set_aside": self.set_aside,
            "notes": list(self.notes),
            "simulated": self.simulated,
            "inputs": [{"path": path, "sha256": sha256} for path, sha256 in files],
            "assumed": self.stated,
        }
        # JSON has no NaN, which the best fit of a refusal may hold.
        return dict(json.loads(json.dumps(values), parse_constant=lambda _: None))

    def __str__(self) -> str:
        lines = [f"Status: {self.status}" + (" (simulated data)" if self.simulated else "")]
        for k, place in enumerate(self.candidates, 1):
            if self.status == "ambiguous":
                lines.append(f"Candidate {k}, with probability {place.probability:.6g}:")
            east, north, up = place.sigma_enu_m
            lines += [
                f"  Latitude   {place.latitude_deg:12.6f} deg",
                f"  Longitude  {place.longitude_deg:12.6f} deg east",
                f"  Height     {place.height_m:12.1f} m over 1737.4 km",
                f"  One sigma  east {east:.2f} m, north {north:.2f} m, up {up:.2f} m",
            ]
        counts = [f"{n} {cause.replace('_', ' ')}" for cause, n in self.set_aside.items() if n]
        lines.append(f"Frequency offset: {self.frequency_offset_hz:.3f} Hz")
        if self.time_offset_sigma_s is not None:
            lines.append(
                f"Time offset: {self.time_offset_s:.4f} s, one sigma"
                f" {self.time_offset_sigma_s:.4f} s"
            )
        sizes = (self.residual_rms_hz, "{:.4f} Hz"), (self.residual_rms_m, "{:.2f} m")
        residuals = " and ".join(form.format(rms) for rms, form in sizes if rms is not None)
        lines += [
            f"Passes: {self.passes}" + (residuals and f"; residuals {residuals} rms"),
            f"Set aside: {', '.join(counts) or 'nothing'}",
            str(self.orbit),
        ]
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])
