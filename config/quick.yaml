# A small run for tests and first tries. It has too few trials for verdicts on the statistics.
monte_carlo:
  trials: 12
  chunk_trials: 12
gdop:
  latitude_step_deg: 4
  longitude_step_deg: 20
diagnostics:
  trials: 6
  reading_trials: 6
stability:
  years: 0.1
  gravity_degree: 20
lro:
  prediction:
    count: 4
  sites: 6
realistic:
  correlation_times_s: [1, 100, 10000]
receivers:
  trials: 3
systematic:
  trials: 1
specifications:
  trials: 3
  readings:
    region.uniform_in: [latitude]
    method1.axes: [orbit, j2000]
    method1.sizes: [stated]
    method1.filter_a2: [0.9999]
orbit_comparison:
  trials: 4
  step_h: 2
terrain:
  trials: 2
  mirror_trials: 6
  step_km: 40
design:
  hours: 6
orbit_choice:
  sites: 2
  inclinations_deg: [86]
  meridians: 1
  starts: 2
signal_choice:
  hours: 3
  trials: 1
  checked_h: 2
