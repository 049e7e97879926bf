#import "data.typ": *

#let passes = config.monte_carlo.passes
#let studies = rows("realistic")
#let last(ephemeris, estimator) = one(studies, ephemeris: ephemeris, estimator: estimator, passes: passes)
#let sized(axis) = metres(one(rows("prediction_errors"), axis: axis), column: "rms_m")
#let named(row) = row + (estimator: row.estimator.replace("_", "-"), ephemeris: row.ephemeris.replace("_", ", "))
#let scores = (
  trials: "trials", failed: "failed", mean_m: "mean (m)", median_m: "median (m)", p99_m: "99% (m)",
  coverage_95_percent: "coverage (%)",
)

= Beyond the paper

White errors average away over thousands of samples. Those of a real prediction do not, but they
obey the same dynamics as the orbit, so a few numbers describe them. Our orbit-aware estimator solves
for those numbers together with the position, the oscillator's offset and its drift. Its priors follow
from the stated quality of the ephemeris, and it needs no first guess.

To test it, each trial's orbit is predicted from a slightly wrong state with slightly wrong forces.
The predictions are off by #sized("along_track") along the track, #sized("cross_track") across it and
#sized("radial") radially (rms). The receiver's oscillator is off by up to
#shown(config.realistic.oscillator.max_offset), drifts, and has the noise spectrum of §5.3. The
paper's estimator gets the same noise but no offset.

#plot("extra_predicted_orbit", letter: "C")

#let sequential = last("predicted", "sequential")
#let faulty = last("predicted_faulty", "orbit_aware")
#if sequential.at("max_batch_gap_sigma", default: "") != "" [
  The sequential form keeps no samples. After the last pass it lies
  #shown(sequential.mean_batch_gap_sigma, digits: 2) standard deviations from the batch on average, and
  #shown(sequential.max_batch_gap_sigma, digits: 2) at most. With
  #shown(100 * config.realistic.faults.outlier_share)% of the samples wild and a dropout in each pass,
  the mean error is #metres(faulty), against #metres(last("predicted", "orbit_aware")) without. On
  average #shown(faulty.mean_wild) samples were wild, and #shown(faulty.mean_set_aside) were set aside.
  From two passes on,
  #studies.filter(row => row.estimator != "paper" and row.passes != "1").map(row => int(float("0" + row.ok_but_wrong_side))).sum(default: 0)
  of its fixes have the status _ok_ on the wrong side.
]

#plot("extra_correlated_error", letter: "D")
#our-table(
  "E",
  [Both estimators after #count(passes, "pass", plural: "es"), on simulated data. Coverage is the share of
    trials whose 95% ellipsoid holds the truth. A fix that the estimator itself rejects counts as failed.],
  where(studies, passes: passes).map(named),
  (ephemeris: "ephemeris", correlation_s: "correlation (s)", estimator: "estimator") + scores,
)

The last test takes the #provenance.lro.origin as the truth, fills it in between its states with the
force model, and gives the receiver our own prediction of it.

#plot("extra_real_orbit", letter: "E")
#our-table(
  "F",
  [Both estimators with #rows("real_orbit").first().data.],
  rows("real_orbit").map(row => named(row) + (ephemeris: (full: "full model", halo_like: "no tides").at(row.ephemeris))),
  (ephemeris: "prediction", estimator: "estimator", passes: "passes") + scores + (trials: "sites"),
)
