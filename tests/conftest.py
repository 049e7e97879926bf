import os
from pathlib import Path

import pytest
import spiceypy
from hypothesis import settings

from moonfix.moon import files
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import read_field
from moonfix.moon.time import parse_time
from moonfix.orbit.propagator import Propagator
from moonfix.pipeline.config import load_config
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.orbits import true_orbit

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real trajectories and tracking files, which the repository does not hold.

    Its `cases/` holds logs from a separate simulator, which are not published. Its `data/` holds:

    - lro_2022-01-01_24h.csv and lro_2022-01-01_4h.csv: NASA, through JPL Horizons. They are body
      −85 about the Moon, from 2022-01-01 TDB, every 300 s and 60 s.
    - lro_2009-07_recovered.csv and lunar_prospector_1998.csv: NASA, through
      github.com/kvsankar/moon-mission-data. The first was recovered from Chebyshev series by
      fitting two-hour arcs, so it tests ingestion and supports no verdict.
    - halo_polar_1h.csv: Q. Granier, github.com/Quent2G/High-precision-Analyser-of-Lunar-Orbits.
    - chandrayaan2_horizons.txt: ISRO, through JPL Horizons; github.com/kvsankar/chandrayaan3.
    - camras_orion.tdm: Stichting CAMRAS, CC BY 4.0; github.com/SP5LOT/iq-to-tdm.
    - lro_nyx.oem: Nyx Space; github.com/nyx-space/anise.
    - lola_south_1km.tif: NASA's LOLA; ldem_6_cut.tif in github.com/steo85it/shadowspy.
    """
    if not os.environ.get("MOONFIX_TEST_DATA"):
        pytest.skip("MOONFIX_TEST_DATA does not name the folder of real data")
    return Path(os.environ["MOONFIX_TEST_DATA"]).absolute()


@pytest.fixture(scope="session")
def config():
    return load_config()


@pytest.fixture(scope="session")
def model(config):
    return ErrorModel.picked_from(config)


@pytest.fixture(scope="session")
def field():
    return read_field(150)


@pytest.fixture(scope="session")
def epoch():
    return float(round(parse_time("2024-04-01")))


@pytest.fixture(scope="session")
def propagate(config, field, epoch):
    environment = Environment.from_spice(epoch - 100, epoch + 3 * 86400)
    return Propagator.build(config.forces, environment, field)


@pytest.fixture(scope="session")
def orbit(config, propagate, epoch):
    """The paper's orbit, Moon-fixed."""
    return true_orbit(propagate, config.orbit, epoch, 22)


@pytest.fixture(scope="session", autouse=True)
def spiceypy_as_an_oracle():
    """moonfix keeps its kernels to itself, so the tests that ask spiceypy load them there."""
    for path in files.KERNELS:
        spiceypy.furnsh(str(path))
