"""How often `locate`'s 95% ellipsoid holds the truth, on simulated sites all over the Moon."""

from collections import Counter

import numpy as np
from tqdm import trange

import moonfix
from moonfix.study.summary import CHI2_95

SITES = 200

for quality, passes in (("predicted", 1), ("predicted", 2), ("predicted", 10), ("exact", 2)):
    rng, tally, errors_m = np.random.default_rng(passes), Counter[str](), []
    for seed in trange(SITES, leave=False):
        latitude_deg, longitude_deg, height_m = rng.uniform([-90, -180, -9e3], [90, 180, 9e3])
        made = moonfix.simulate(
            latitude_deg,
            longitude_deg,
            passes,
            height_m=height_m,
            ephemeris_error=quality,
            seed=seed,
        )
        try:
            fix = moonfix.locate(made.observations, made.ephemeris, quality)
        except moonfix.NoFixError:
            tally["refused"] += 1
            continue
        # Of an ambiguous fix, the candidate nearest the truth is scored.
        gaps_km = [place.position_km - made.position_km for place in fix.candidates]
        k = int(np.argmin(np.linalg.norm(gaps_km, axis=1)))
        chi2 = gaps_km[k] @ np.linalg.solve(fix.candidates[k].covariance_km2, gaps_km[k])
        tally.update(
            {fix.status: 1, "inside": int(chi2 <= CHI2_95), "beyond 6 sigma": int(chi2 > 36)}
        )
        errors_m.append(1e3 * np.linalg.norm(gaps_km[k]))
    print(
        f"{quality}, {passes} passes: median {np.median(errors_m):.1f} m, {dict(tally)} of {SITES}"
    )
