#import "layout.typ": *

#let studies = rows("realistic")
#let sized(axis) = metres(one(rows("prediction_errors"), axis: axis), column: "rms_m")
#let plan = config.receivers

= Beyond the paper

== An ephemeris error with memory <memory>

White errors average away over thousands of samples. Those of a real prediction do not, but they obey
the same dynamics as the orbit, so a few numbers describe them. Our orbit-aware estimator solves for
those numbers together with the position and the oscillator, in a Kalman filter of separate-bias
form~[9]. Its priors follow from the stated quality of the ephemeris, and it needs no first guess.

To test it, each trial's orbit is predicted from a slightly wrong state with slightly wrong forces.
The predictions are off by #sized("along_track") along the track, #sized("cross_track") across it and
#sized("radial") radially (rms). The receiver's oscillator is off by up to
#shown(config.realistic.oscillator.max_offset), drifts, and has the paper's noise spectrum. The paper's
estimator gets the same noise, but no offset and no drift.
#{
  let theirs = where(studies, ephemeris: "predicted", estimator: "paper")
  let best = theirs.sorted(key: row => number(row.mean_m)).first()
  [
    It is at its best after #count-passes(best.passes), with a mean error of #metres(best)#if (
      best.passes == "1"
    ) [ on the true side]#if best.passes != str(passes) [, and has #metres(theirs.last()) after #passes].
  ]
}
The orbit-aware estimator has #metres(realistic("predicted", "orbit_aware", n: 1)) after one
pass#if passes > 1 [, and #metres(realistic("predicted", "orbit_aware")) after #passes]
(@extra_predicted_orbit). @extra_correlated_error gives method~2’s errors a memory, and @estimators
sets all cases side by side.
#let sequential = realistic("predicted", "sequential")
#if cell(sequential, "max_batch_gap_sigma") != "" [
  The filter's sequential form keeps no samples, and ends at most
  #shown(sequential.max_batch_gap_sigma, digits: 2) standard deviations from the batch.
]

#plot("extra_predicted_orbit")
#plot("extra_correlated_error")
#{
  let found = where(studies, passes: passes).filter(row => row.estimator != "sequential")
  let cases = found.map(row => (ephemeris: row.ephemeris, correlation_s: cell(row, "correlation_s"))).dedup()
  let estimators = ("paper", "orbit_aware")
  our-table(
    "estimators",
    [
      Both estimators after #count-passes(passes), over #count(config.monte_carlo.trials, "trial"). Coverage
      is the share of trials whose 95% ellipsoid holds the truth.
    ],
    (
      [], ..estimators.map(name => across(3, word(name) + " estimator")),
      [Ephemeris], ..([Failed], [Mean (m)], [Coverage (%)]) * 2,
    ),
    cases.map(case => (
      if case.ephemeris == "correlated" [Method 2, correlated over #shown(case.correlation_s)~s] else { word(case.ephemeris) },
      ..for name in estimators {
        let row = one(found, estimator: name, ..case)
        ("failed", "mean_m", "coverage_95_percent").map(column => cell(row, column))
      },
    )),
  )
}

== The ingested orbit as truth

The same test takes the #origin as the truth, fills it in between its states with the force model,
and gives the receiver our own prediction of it (@extra_real_orbit, @ingested). The prediction starts
from the true state, so it lacks the error of orbit determination.

#plot("extra_real_orbit")
#our-table(
  "ingested",
  [Both estimators with #rows("real_orbit").first().data. Each trial is one site.],
  ([Prediction], [Estimator], [Passes], ..score-head),
  rows("real_orbit").map(row => (word(row.ephemeris), word(row.estimator), row.passes, ..scores(row))),
  left-columns: 2,
)

== Receivers as they really are

The paper's future work names the receiver's clock and its motion. @receivers and @extra_receivers score
the `locate` command, as a user calls it, on both. It measures the noise from the log, and tests its
assumptions on the data. A log has a sample every #shown(calc.max(plan.interval_s, config.tracking.interval_s))~s
and lasts #count(passes, "orbit") unless stated. A prediction is fresh unless its age is given. Wrong time tags are off by #plan.time_offset_s.map(shown).join(" to ")~s. The known
height is good to #shown(plan.height_error_m)~m. A reference stands at a known place within
#shown(plan.reference_within_km)~km, and shares the orbit's error, which then cancels. The rover drives at
#shown(plan.rover_speed_m_s)~m/s without a stop, and its odometry errs in scale, heading and pitch
(@extra_traverse).
#let withheld = receiver("Rover, odometry withheld")
With the odometry withheld, `locate` refuses #total((withheld,), "said_to_move") of
#count(withheld.trials, "log") as having moved. It gives #some(total((withheld,), "ok_but_5_sigma_off")) of the logs
a confident fix that is five standard deviations off.

#our-table(
  "receivers",
  [
    The `locate` command on each kind of receiver. A refusal counts as failed, and as outside the
    ellipsoid. Here the paper's estimator solves for the oscillator's offset, but not its drift. The
    ingested orbit is the #origin.
  ],
  ([Case], ..score-head),
  rows("receivers").map(row => (row.case, ..scores(row))),
)
#plot("extra_receivers")
#plot("extra_traverse")

== Real horizons

#let sites = rows("terrain_sites")
#let mirror = rows("terrain_mirror")
#let open(oscillator, map) = total((one(mirror, oscillator: oscillator, map: map),), "ambiguous")
The paper gives every site a flat mask. @extra_terrain traces each site's horizon from
#if config.ground.map == "" [
  a grid of 3.8~km that matches LOLA's heights~[10]. It smooths small craters, whose true horizons are higher.
] else [the map #raw(config.ground.map).]
#if sites != () [@craters gives the named sites.]
A map is also a prior on the height, and the mirror image of a site seldom lies on the ground. Of
#count(mirror.first().trials, "single pass", plural: "es") with a rubidium oscillator, the side stays
open in #some(open("rubidium", "no")) without the map, and in #some(open("rubidium", "yes")) with it. With a
chip-scale clock those counts are #open("csac", "no") and #open("csac", "yes").

#plot("extra_terrain")
#if sites != () {
  let counts = distinct(sites, "passes").filter(n => n != "0")
  our-table(
    "craters",
    [
      Named sites under their real horizons, with the error of `locate` on a fresh prediction over
      #count(calc.max(..sites.map(row => int(row.trials))), "trial"). Failed fixes: #total(sites, "failed").
    ],
    (
      [], across(2, [Horizon (deg)]), across(2, [Minutes heard a day]),
      ..if counts != () { (across(counts.len(), [Median error (m)]),) },
      [Site], [Lowest], [Highest], [Real horizon], [Flat mask], ..counts.map(count-passes),
    ),
    distinct(sites, "site").map(name => {
      let row = one(sites, site: name)
      let tenths(column) = if cell(row, column) == "" { "" } else { calc.round(float(row.at(column)), digits: 1) }
      (
        [#name#if row.passes == "0" [ (off the map)]],
        ..("lowest_horizon_deg", "highest_horizon_deg").map(tenths),
        ..("heard_min_per_day", "flat_min_per_day").map(column => cell(row, column)),
        ..counts.map(n => cell(one(sites, site: name, passes: n), "median_m")),
      )
    }),
  )
}
