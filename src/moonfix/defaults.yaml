# Every default of the workflow and of the commands: the set-up of Gong & Dempster (arXiv:2504.03091).
# To change a run, copy keys from here into config/config.yaml. config/README.md explains them.
format_version: 1

run_name: ""  # if set, outputs go to results/<run_name>/ and figures/<run_name>/
compare_with_paper: true
seed: 2025

monte_carlo:
  trials: 1000
  chunk_trials: 500
  keep_chunks: true  # false deletes each chunk's orbits and signals once they are used
  passes: 10

epochs:  # Section 6.1
  start_utc: "2024-03-20"
  stop_utc: "2024-06-10"
  duration_h: 22  # of each trial's orbit; it must hold the passes

orbit: &low_orbit  # Table 1
  semi_major_axis_km: 1860.52
  eccentricity: 0.0359457
  inclination_deg: 90
  argument_of_perilune_deg: 270
  ascending_node_deg: 0
  mean_anomaly_deg: 0  # the paper prints 180, which is over the north pole
  frame: mean_earth  # or: earth_orbit, principal_axes

forces:
  gravity_degree: 150
  earth: true
  sun: true
  solid_tides: true
  love_number_k2: 0.024133
  sunlight_pressure: true
  solar_irradiance_w_m2: 1361
  area_to_mass_m2_kg: 0.01
  reflectivity: 1.3
  step_s: 10

region:  # Section 6.1
  latitude_deg: [70, 90]
  longitude_deg: [0, 360]
  height_km: [-10, 10]
  uniform_in: latitude  # or: area

ground:  # the paper has random heights under a flat mask
  terrain: false  # true puts each trial's site on the map, under the horizon traced from it
  map: ""  # a GeoTIFF or PDS map; by default the packaged grid of 3.8 km
  map_unit: ""  # of its values: m, km, ft or a number of metres; by default the file's own
  antenna_height_m: 2

tracking:
  mask_deg: 5
  interval_s: 1
  shortest_pass_s: 60

link:  # Tables 2 and 7
  carrier_hz: 2.05e9
  eirp_dbw: 0
  receiver_gain_db: 22
  system_temperature_k: 113
  noise_figure_db: 1
  loop_bandwidth_hz: 10
  integration_s: 0.02
  boltzmann_dbw_k_hz: -228.6

clocks:  # Sections 5.2 and 5.3
  satellite_stability: 2e-13
  receiver: ""  # rubidium (the paper's), csac, ocxo or tcxo, in place of these three coefficients
  receiver_h0_s: 1.3e-22
  receiver_h_minus1: 2.3e-26
  receiver_h_minus2_hz: 3.3e-31
  noise: white  # as in the paper's trials; or: spectrum, which lets the receiver's frequency wander

method1:  # Section 5.1.1; lists are along-track, cross-track, radial
  observed:
    rms_m: [5.29, 4.05, 0.27]
    std_m: [1.11, 1.03, 0.06]
    total_rms_m: 6.7  # the totals serve only `sizes: third_of_total`
    total_std_m: 1.47
  predicted:
    rms_m: [49.14, 9.28, 1.87]
    std_m: [32.39, 9.27, 1.61]
    total_rms_m: 51.29
    total_std_m: 51.17
  axes: orbit  # or: j2000, moon_x, moon_y, moon_z, where the largest of the three errors lies
  sizes: stated  # or: over_root_3, third_of_total, which were found by looking for the paper's numbers
  filter: resonator  # or: printed
  filter_a2: 0.9999
  chebyshev_order: 10
  velocity_sigma_mm_s: 60  # enters the weights only

method2: &low_orbit_errors  # Section 5.1.2
  position_sigma_m: 9.32
  velocity_sigma_mm_s: 1.8
  sigma_is: total  # or: per_axis

sources:
  ephemeris: true
  receiver_clock: true
  carrier_tracking: true
  satellite_clock: true

solver:  # Section 4
  algebraic_window_s: 100
  constrained_step: tangent  # or: printed
  constrained_threshold_m: 1
  weighted_threshold_m: 0.001
  max_iterations: 100
  armijo_alpha: 0.1
  armijo_beta: 0.5
  soft_decrease: 0.001
  soft_beta: 0.99
  soft_max_step: 10
  search_above_rms_m_s: 2

gdop:  # Section 7
  latitude_step_deg: 1
  longitude_step_deg: 5

diagnostics:  # the steps, the line searches and the other readings of the paper
  trials: 200  # of the solver's parts
  reading_trials: 1000  # of each other reading; at most monte_carlo.trials
  start_distances_km: [50, 100, 200, 300, 500, 800]

specifications:  # every combination of these readings is tried against the paper's numbers
  trials: 100  # at most monte_carlo.trials
  chunk_trials: 50
  readings:
    orbit.mean_anomaly_deg: [0, 180]
    region.uniform_in: [latitude, area]
    method1.axes: [orbit, j2000, moon_x, moon_y, moon_z]
    method1.sizes: [stated, over_root_3, third_of_total]
    method1.filter: [resonator, printed]
    method1.filter_a2: [0.9999, 0.99995]
    method2.sigma_is: [total, per_axis]

orbit_comparison:  # Table 11 with both orbits simulated, under method 2
  trials: 200  # at most monte_carlo.trials
  chunk_trials: 200
  hours: 30
  step_h: 1
  reach_deg: 20  # of the sites, from the pole under apolune
  low:
    orbit: *low_orbit
    method2: *low_orbit_errors
    eirp_dbw: 0
  elfo:  # Lunar Pathfinder's orbit, with NASA's required errors from Table 6
    orbit:
      semi_major_axis_km: 5740
      eccentricity: 0.58
      inclination_deg: 54.856
      argument_of_perilune_deg: 86.322
      ascending_node_deg: 0
      mean_anomaly_deg: 0
      frame: earth_orbit
    method2:
      position_sigma_m: 4.48
      velocity_sigma_mm_s: 0.4
      sigma_is: total
    eirp_dbw: 26.5  # towards the site; an assumption

stability:
  years: 10
  gravity_degree: 50
  step_s: 20

lro:
  folder: data/lro
  start_utc: "2024-03-16"
  stop_utc: "2024-06-14"
  archive_url: https://naif.jpl.nasa.gov/pub/naif/pds/data/lro-l-spice-6-v1.0/lrosp_1000/data/spk/
  breaks:
    position_m: 0.5
    velocity_mm_s: 2
    guard_s: 300
  stand_in:
    # LRO, from JPL Horizons: Moon-centred J2000.
    epoch: "2022-01-01T00:00:00 TDB"
    position_km: [-1213.955397, 337.741381, -1335.073384]
    velocity_km_s: [-1.159919701, -0.783036701, 0.839438734]
    duration_days: 30
    gravity_degree: 250
    step_s: 6
  prediction:
    count: 100
    duration_h: 24
    low_degree: 50
    max_altitude_km: 500
  sites: 100

realistic:  # the studies beyond the paper
  trials: 100  # at most monte_carlo.trials
  correlation_times_s: [1, 10, 100, 1000, 10000, 100000]
  determination_arc_days: 2.5
  model_errors:  # of the predictor, against `forces`
    solid_tides: false
    sunlight_pressure_sigma: 0.2
    # Random errors in each coefficient of degrees 2 and 3, sized so that the prediction's
    # along-track and radial errors are Table 5's.
    gravity_sigmas: [7.6e-8, 1.3e-8]
  oscillator:
    max_offset: 1e-7
    max_drift_per_day: 1e-10
    prior_drift_per_day: 1e-9
  faults:
    outlier_share: 0.02
    outlier_range_m_s: [0.05, 1000]
    dropout_s: 15

receivers:  # `locate` as users run it, on receivers as they really are
  trials: 100  # at most monte_carlo.trials
  chunk_trials: 25
  refusal_trials: 10  # of those, how many try the rover without odometry, which is slow to refuse
  interval_s: 5  # between samples, unless tracking.interval_s is longer
  reference_within_km: 30
  time_offset_s: [0.2, 2]  # its size, early or late
  height_error_m: 2
  rover_speed_m_s: 0.1

systematic:  # `./run systematic`: the same receivers, under errors that repeat
  trials: 100  # at most monte_carlo.trials
  chunk_trials: 10

terrain:  # the study of real horizons, on ground.map
  trials: 20  # at each named site; at most monte_carlo.trials
  mirror_trials: 100  # of one pass; at most monte_carlo.trials
  reach_deg: 10  # of the map, from the region's pole
  step_km: 10
  sites:  # latitude and east longitude; those in the region's hemisphere are used
    - {name: Peary, latitude_deg: 88.63, longitude_deg: 24.4}
    - {name: Whipple, latitude_deg: 89.12, longitude_deg: 118.24}
    - {name: Hinshelwood, latitude_deg: 89.36, longitude_deg: -46.37}
    - {name: Hermite, latitude_deg: 86.17, longitude_deg: -93.32}
    - {name: Erlanger, latitude_deg: 86.94, longitude_deg: 28.62}
    - {name: Shackleton, latitude_deg: -89.67, longitude_deg: 129.78}
    - {name: Haworth, latitude_deg: -87.5, longitude_deg: -5.2}
    - {name: Faustini, latitude_deg: -87.2, longitude_deg: 84.3}
    - {name: Malapert massif, latitude_deg: -85.976, longitude_deg: -2.112}
    - {name: Mons Mouton, latitude_deg: -84.6, longitude_deg: 31.0}

design:  # what a planned design assumes, beyond `orbit`, `link`, `tracking` and `clocks`
  satellites: 1  # in copies of the orbit spread evenly over 180° of node and 360° of anomaly
  sites: 20  # drawn from `region`
  hours: 24  # of listening, from epochs.start_utc
  starts: 1  # how many such plans, spread evenly over 28 days
  ephemeris_error: predicted  # or any other that --ephemeris-error takes
  ephemeris_age_h: 0  # of a prediction, at the first sample
  named_orbit: null  # paper, lro, pathfinder or lcrns, in place of `orbit` and `satellites`
  measure: doppler  # or: range, "doppler,range"
  two_way: false
  range_noise_m: null  # from the link budget
  range_bias_m: null  # 1 one way, and 3 two ways
  clock_sync_m: null  # how well the satellites keep one time; null if they run free

signal_choice:  # the signals that extensions.pdf compares, under three named orbits
  hours: 24
  goal_m: 30
  trials: 8  # of `locate`, to check each plan
  checked_h: 6  # how long those trials listen
  clock_sync_m: 2  # of LCRNS
  qualities:  # rms along, across and up (m) at the start, and what a day adds
    paper: "5.29,4.05,0.27,49.14,9.28,1.87"  # the paper's Table 5
    pathfinder: "4.5,4.5,4.5,0,0,0"  # NASA's requirement, from the paper's Table 6, on each axis
    lcrns: "4.5,4.5,4.5,0,0,0"

sweep: {}  # for `./run sweep`: a list of values for each dotted key, as in config/sweep.yaml

orbit_choice:  # the designs that extensions.pdf compares, on a grid over `region`
  sites: 10  # on each meridian
  meridians: 2
  starts: 28  # in place of design.starts
  interval_s: 5  # between samples, unless tracking.interval_s is longer
  inclinations_deg: [88, 86, 82, 76]
