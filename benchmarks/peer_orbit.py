"""brahe, set up with the same gravity field, kernels, Earth and Sun as moonfix."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.moon import files
from moonfix.moon.gravity import read_field


class Brahe:
    """Keeps brahe's files in `folder`, where it finds them instead of downloading."""

    def __init__(self, folder: Path, degree: int) -> None:
        os.environ["BRAHE_CACHE"] = str(folder)
        (folder / "naif").mkdir()
        for kernel in (files.PLANETS, files.ORIENTATION):
            (folder / "naif" / kernel.name).symlink_to(kernel)
        import brahe

        self.brahe = brahe
        brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
        gravity = brahe.GravityConfiguration(
            degree=degree,
            order=degree,
            model_type=brahe.GravityModelType.from_file(str(_write_gfc(folder, degree))),
            parallel=brahe.ParallelMode.Never,
        )
        self.forces = brahe.ForceModelConfig.for_body(
            brahe.CentralBody.Moon, gravity, third_body=[brahe.ThirdBody.EARTH, brahe.ThirdBody.SUN]
        )

    def final_state(
        self, epoch_tt: str, state: Array, duration_s: float, method: str, tolerance: float
    ) -> Array:
        """Propagate a J2000 state (km, km/s) from an ISO epoch in TT."""
        brahe: Any = self.brahe
        epoch = brahe.Epoch(f"{epoch_tt.replace('T', ' ')} TT")
        settings = (
            brahe.NumericalPropagationConfig.with_method(getattr(brahe.IntegrationMethod, method))
            .with_abs_tol(tolerance)
            .with_rel_tol(tolerance)
        )
        propagator = brahe.NumericalOrbitPropagator(epoch, 1e3 * state, settings, self.forces, None)
        propagator.propagate_to(epoch + duration_s)
        return 1e-3 * np.array(propagator.current_state())


def _write_gfc(folder: Path, degree: int) -> Path:
    field = read_field(degree)
    lines = [
        "product_type gravity_field",
        "modelname GRGM1200A",
        f"earth_gravity_constant {field.gm_km3_s2 * 1e9:.17e}",
        f"radius {field.radius_km * 1e3:.17e}",
        f"max_degree {degree}",
        "errors no",
        "norm fully_normalized",
        "tide_system tide_free",
        "end_of_head",
    ]
    lines += [
        f"gfc {n} {m} {field.cosine[n, m]:.17e} {field.sine[n, m]:.17e} 0.0 0.0"
        for n in range(degree + 1)
        for m in range(n + 1)
    ]
    path = folder / "moon.gfc"
    path.write_text("\n".join(lines) + "\n")
    return path
