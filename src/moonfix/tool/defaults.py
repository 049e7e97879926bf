"""The tool's assumptions. They are the paper's set-up, held here so that no config changes them."""

from moonfix.orbit.settings import BreakLimits, Forces
from moonfix.signal.settings import Clocks
from moonfix.solve.settings import Solver

FORCES = Forces(
    gravity_degree=150,
    earth=True,
    sun=True,
    solid_tides=True,
    love_number_k2=0.024133,
    sunlight_pressure=True,
    solar_irradiance_w_m2=1361,
    area_to_mass_m2_kg=0.01,
    reflectivity=1.3,
    step_s=10,
)
BREAKS = BreakLimits(position_m=0.5, velocity_mm_s=2, guard_s=0)
SOLVER = Solver(
    algebraic_window_s=100,
    constrained_step="tangent",
    constrained_threshold_m=1,
    weighted_threshold_m=0.001,
    max_iterations=100,
    armijo_alpha=0.1,
    armijo_beta=0.5,
    soft_decrease=0.001,
    soft_beta=0.99,
    soft_max_step=10,
    search_above_rms_m_s=2,
)

# A rubidium oscillator (Section 5.3), and a prediction as good as Table 5's:
# along-track, cross-track and radial rms.
CLOCKS = Clocks(
    satellite_stability=2e-13,
    receiver_h0_s=1.3e-22,
    receiver_h_minus1=2.3e-26,
    receiver_h_minus2_hz=3.3e-31,
)
DRIFT_PER_DAY = 1e-9
START_RMS_M = (5.29, 4.05, 0.27)
DAY_RMS_M = (49.14, 9.28, 1.87)
