"""A small simulated scene, for the tests of ranges and two-way links."""

import moonfix
from moonfix import locate

BOTH = {"measure": "doppler,range"}


def simulate(count=4, **options):
    return moonfix.simulate(84, 40, count, interval_s=5, seed=3, **options)


def located(made, **stated):
    given = {"reference": made.references, "reference_site": made.reference_site}
    given |= {"odometry": made.odometry, "satellites": made.satellites}
    return locate(made.observations, made.uploads, **given, **stated)
