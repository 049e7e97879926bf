"""Predictions against a few published states, so that everyone runs a check on real orbits.

All are Moon-centred ICRF, by TDB seconds past J2000, in km and km/s.
"""

import numpy as np
import pytest

import moonfix

# NASA's reconstruction of LRO on 2022-01-01, from JPL Horizons (target -85).
LRO_START = (
    694272600.0,
    [1150.276599, 905.555922, -1077.771502, -1.201716828, 0.221802605, -1.105688388],
)
LRO_LATER_KM = {
    694294200.0: [446.542451, 923.025288, -1506.962657],
    694315800.0: [-347.504599, 752.904672, -1628.820276],
    694337400.0: [-1071.617857, 430.934798, -1421.851848],
    694353600.0: [-999.954878, -940.931233, 1224.911673],
}
# An hour of a polar orbit by Q. Granier's HALO, with the field AIUB-GRL350B and no tides.
HALO_START = (
    633787269.1847738,
    [
        -1118.544146013,
        -1166.393222102,
        875.574008781,
        0.930973058099,
        0.111097764958,
        1.337314872903,
    ],
)
HALO_END_KM = [1057.518488766, 1157.753325042, -959.288001037]


def predicted(start, hours, **options):
    return moonfix.propagate(
        moonfix.Ephemeris.from_states(*start), start[0], hours, 300.0, **options
    )


def test_an_hour_ends_within_two_metres_of_halo():
    end_km = predicted(HALO_START, 1.0, without=["solid_tides"]).states[-1, :3]
    assert np.linalg.norm(end_km - HALO_END_KM) < 2e-3


@pytest.mark.parametrize(
    ("without", "low_m", "high_m"), [([], 0, 50), (["solid_tides"], 50, 150), (["earth"], 500, 1e4)]
)
def test_lro_is_followed_for_a_day_and_each_force_matters(without, low_m, high_m):
    ours = predicted(LRO_START, 22.5, without=without)
    errors_km = ours.states[np.isin(ours.et_s, list(LRO_LATER_KM)), :3] - list(
        LRO_LATER_KM.values()
    )
    assert low_m < 1e3 * np.sqrt(np.mean(np.sum(errors_km**2, axis=1))) < high_m
