import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from test_forces import gravity

from moonfix.lanes import PART

POSITIONS_KM = [[1830.0, 5.0, 100.0], [900.0, -700.0, 1400.0], [20.0, 5.0, -1790.0]]
ELSEWHERE = f"""
from test_forces import gravity, read_field
from moonfix.lanes import PART
print([PART, [gravity(read_field(45), 45, {POSITIONS_KM}, on).tolist() for on in (False, True)]])
"""


def test_gravity_is_the_same_at_the_width_that_this_processor_does_not_use(field):
    # The second flag undoes the first for LLVM, so that any processor can run eight lanes.
    features, other_width = {4: ("+avx512f,-avx512f", 8), 8: ("", 4)}[PART]
    target = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    printed = subprocess.check_output(
        [sys.executable, "-c", ELSEWHERE], env=os.environ | target, cwd=Path(__file__).parent
    )
    width, values = json.loads(printed)
    assert width == other_width
    expected = gravity(field, 45, POSITIONS_KM)
    assert np.array(values) == pytest.approx(np.array([expected, expected]), rel=0, abs=1e-17)
