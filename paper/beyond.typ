#import "studies.typ": *

#let studies = rows("realistic")
#let sized(axis) = metres(one(rows("prediction_errors"), axis: axis), column: "rms_m")

= A predicted ephemeris

A predicted orbit is itself an orbit, and its error obeys the equations of motion. Our _orbit-aware estimator_ solves for that error together with the
receiver's position $bold(r)$. It models the Doppler shift $D_j$ of a carrier of wavelength $lambda_0$ as
$ -lambda_0 D_j = dot(rho)_j (bold(r)) + b + dot(b) t_j + G_j bold(x)_j + nu_j, wide bold(x)_(j+1) = F_j bold(x)_j + bold(w)_j. $
Here $dot(rho)_j$ is the range rate that the ephemeris predicts, $nu_j$ is noise, and $b$ and $dot(b)$ are the offset and drift of the receiver's oscillator. The state $bold(x)$ holds the
errors of the orbit's timing, size, plane and eccentricity, and the oscillator's random walk. The row $G_j$ is the range rate's sensitivity to them, $F_j$ carries them forward, and
$bold(w)_j$ is process noise. Their priors follow from the stated quality of the ephemeris. A separate-bias Kalman filter (Friedland, 1969) solves
the system, starting from the paper's three steps.

To test it, we predict each trial's orbit from a slightly wrong state with slightly wrong forces, both sized to give the paper's Table~5. The predictions err by
#sized("along_track") along the track, #sized("cross_track") across it and #sized("radial") radially (rms). A prediction is _fresh_ if it begins when the receiver's log does.
The oscillator is off by a fraction of up to #shown(config.realistic.oscillator.max_offset), and it drifts. The paper's estimator has no term for either, and gets the same
noise without them.

#let theirs = where(studies, ephemeris: "predicted", estimator: "paper")
Over #count(theirs.first().trials, "trial") with a fresh prediction, the paper's estimator has a median error of #median(theirs.first()) after one pass#if passes > 1 [, and
#median(theirs.last()) after #passes] (@extra_predicted_orbit has the means).
#if number(theirs.last().median_m) > 2 * number(theirs.first().median_m) [
  More passes make it worse, and its result on a whole log would be an unfair rival.
]
@rival therefore lets it use the log in four ways. The last takes a fix from each pass alone, and then the median of each coordinate.

#let (fresh, flawless) = ("Fresh prediction", "Fresh prediction from the true state")
Our #median(receiver(fresh)) with a fresh prediction depends on the error that we assume at the prediction's start, which is
#shown(calc.sqrt(config.method1.observed.rms_m.map(x => x * x).sum()), digits: 2)~m (rms). From the true state, the same trials give #median(receiver(flawless)).

#{
  let uses = distinct(rows("rival"), "use")
  our-table(
    "rival",
    [
      Both estimators on the same logs of #count(passes, "orbit"), over #count(receiver(fresh).trials, "trial"). Errors are medians. For the paper's estimator we
      give the best coverage of any use, and score its first pass on the true side of the track. Ours is not told the size of the noise. #from("rival.csv", "receivers.csv")
    ],
    (
      [], across(uses.len() + 1, [The paper's estimator]), across(2, [Ours]),
      [Ephemeris], ..uses.map(use => [#capital(use) (m)]), [Coverage], [Whole log (m)], [Coverage],
    ),
    distinct(rows("rival"), "case").map(case => (
      case-name(case), ..rival(case).map(row => row.median_m), best-coverage(rival(case)),
      cell(receiver(case), "median_m"), coverage(receiver(case)),
    )),
    widths: (2.7fr, ..(1fr,) * (uses.len() + 3)), size: 8pt,
  )
}
#plot("extra_predicted_orbit")

#let sequential = realistic("predicted", "sequential")
#if cell(sequential, "max_batch_gap_sigma") != "" [
  The estimator can also run _sequentially_, one pass at a time and keeping only the last 20 hours of samples. It then ends within #shown(sequential.max_batch_gap_sigma, digits: 2) standard
  deviations of the batch solution.
]

= #if is-simulated [A supplied orbit as the truth] else [A real orbit as the truth] <real>

Here #lro-orbit is the truth, and the receiver gets our prediction of it. LRO is NASA's Lunar Reconnaissance Orbiter. Each prediction starts from a given state, and
misses the state at its end by a median of #median(one(rows("miss_summary"), model: "halo_like")). Each trial is one site on one day. We take the first random site that
hears #count-passes(rows("real_orbit").first().passes) on that day.
#if has-no-orbit-file [
  Our estimator is not told how good the prediction is. It then assumes errors that we sized on every other day of LRO's, and the trials use the remaining days.
  Our first way of sizing them left too many wrong fixes on those remaining days, and we changed it with that in view.
]
#if is-bracketed [
  The states cannot tell when in the day the miss arises. The report fills each day in two ways, with the miss _growing_ through it, or present _from the start_.
  The logs leave out the day's first hour, in which the second fill takes up its miss. Both fills share the sites.

  With a prediction that leaves out the tides, and the miss growing, our median error is #median(receiver(growing)) and our coverage #coverage(receiver(growing)).
  Of #count(receiver(growing).trials, "fix", plural: "es"), #wrong(receiver(growing)) are reported as good but are over five standard deviations off.
  With the miss from the start, those figures are #median(receiver(from-start)), #coverage(receiver(from-start)) and #wrong(receiver(from-start)).
  #if number(cell(receiver(from-start), "coverage_95_percent")) < 50 [*Our stated uncertainty cannot be trusted under such an orbit.*]
  #if number(cell(best-rival(from-start), "median_m")) < number(cell(receiver(from-start), "median_m")) [
    The paper's estimator is then the more accurate: its #best-rival(from-start).use gives #median(best-rival(from-start)) (@rival).
  ]
]
In @ingested and @extra_real_orbit both estimators use the whole log.

#our-table(
  "ingested",
  [Both estimators with simulated Doppler under #lro-orbit. #from("lro/real_orbit.csv")],
  ([Prediction], ..if is-bracketed { ([Miss],) }, [Estimator], ..score-head),
  rows("real_orbit").map(row => (word(row.ephemeris), ..if is-bracketed { (word(row.fill),) }, word(row.estimator), ..scores(row))),
  left-columns: if is-bracketed { 3 } else { 2 }, size: 8pt,
)
#plot("extra_real_orbit")

= Errors that persist

#let correlated = where(studies, ephemeris: "correlated", estimator: "paper").sorted(key: row => float(row.correlation_s))
#let worst = correlated.sorted(key: row => number(row.mean_m)).last()
The paper's _method~2_ adds small errors to the true orbit, which we read as white noise. Its _method~1_ adds a larger, filtered noise.
How much does method~2 owe to its errors being white? In @extra_correlated_error they keep their size but persist for a _correlation time_. The mean error
of the paper's estimator is #metres(correlated.first()) at a correlation time of #shown(correlated.first().correlation_s)~s#if correlated.len() > 1 [, and
at most #metres(worst), at #shown(worst.correlation_s)~s]. @estimators sets all the cases side by side.
#let lost = correlated.filter(row => (
  number(row.mean_m) < number(one(studies, ephemeris: "correlated", estimator: "orbit_aware", correlation_s: row.correlation_s).mean_m)
))
#if lost != () [
  The paper's estimator has the smaller mean error where the correlation time is #listed(lost.map(row => [#shown(row.correlation_s)~s])).
]

#plot("extra_correlated_error")
#{
  let found = where(studies, passes: passes).filter(row => row.estimator != "sequential")
  let cases = found.map(row => (ephemeris: row.ephemeris, correlation_s: cell(row, "correlation_s"))).dedup()
  let estimators = ("paper", "orbit_aware")
  our-table(
    "estimators",
    [
      Both estimators after #count-passes(passes), over #count(found.first().trials, "trial"). Under the paper's two methods, the orbit-aware estimator is told the true
      sizes of the errors. #from("realistic.csv")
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
