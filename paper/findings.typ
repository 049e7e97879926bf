#import "layout.typ": *

#let fresh = receiver("Fresh prediction")

#heading(numbering: none)[Findings]

Gong and Dempster~[1] propose to locate a receiver on the Moon from the Doppler shift of one
satellite, with no first guess. We rebuilt their study from its text, without their code.
#if compared [
  Of the #verdicts.len() numbers that they report, this run reproduces #tally("reproduced"),
  differs on #tally("differs") and does not test #tally("not tested").
  #let unexplained = verdicts.filter(row => row.reason.starts-with("unexplained")).len()
  #if tally("differs") > 0 [
    @differences gives the evidence on each difference#if unexplained > 0 [, and leaves #unexplained unexplained].
  ]
] else [
  This run has a set-up of its own (@table_01_orbit), with sites between latitudes
  #config.region.latitude_deg.map(deg => [#shown(deg)°]).join(" and "), so it passes no verdicts on their numbers.
]
#if stability.outcome != "lasts" [Left to itself, this orbit meets the surface after #shown(stability.years) years.]
After #count-passes(passes), their estimator's mean error is #metres(paper-trial("method1", passes))
under their model of today's ephemeris (method~1), and #metres(paper-trial("method2", passes)) under
their ideal one, whose errors are white (method~2).
#if config.monte_carlo.trials < paper-trials [
  *This run has fewer trials than the paper's #paper-trials, so its statistics are rough, and their ranges
  too narrow.*
]

Neither model behaves like a predicted orbit, whose error obeys the dynamics and does not average
away. Over #count(fresh.trials, "log") of #count(passes, "orbit") each, with a prediction that is fresh
when the log begins, their estimator has a median error of
#median(receiver("Paper's estimator, fresh prediction")) (or #median(realistic("predicted", "paper")) in
@memory, where the oscillator does not drift). One that also
solves for the orbit's error has #median(fresh), and its 95% ellipsoid holds the truth in
#coverage(fresh) of trials. With a day-old prediction it has #median(receiver("Day-old prediction")),
or #median(receiver("Day-old prediction, with a reference")) with a reference receiver within
#shown(config.receivers.reference_within_km)~km. For a rover with odometry and a fresh prediction it has
#median(receiver("Rover")). All Doppler data in this article are simulated.

#if compared {
  let row(key, source: none) = verdicts.find(row => row.key == key and source in (none, row.source))
  let ours(row) = amount(row.reproduced, row.unit)
  let theirs(row) = amount(row.published, row.unit)
  let judged(..found) = {
    let given = found.pos().map(row => row.verdict)
    if "differs" in given [*Differs*] else if "not tested" in given [Not tested] else [Reproduced]
  }
  let (reach, life) = (row("coverage"), row("lifetime"))
  let (start, mirror, share) = (row("reach"), row("mirror.several"), row("share.ephemeris.10"))
  let (today, ideal) = ("method1", "method2").map(name => row(name + ".p99.10", source: "Section 8"))
  let bound(row) = if row.reproduced == "" [Not produced by this config.] else [
    #ours(row).
    #if row.verdict != "not tested" [A run of the paper's size gives #shown(row.low) to #amount(row.high, "m").]
  ]
  let within(row) = if row.verdict == "reproduced" and number(row.reproduced) > float(row.published) [
    Reproduced only within sampling error
  ] else { judged(row) }
  let sooner = ("mean", "p99").map(name => number(time-to-goal("low", name).hours) < number(time-to-goal("elfo", name).hours))
  let support = if sooner.all(x => x) [Supported] else if sooner.any(x => x) [Partly supported] else [Not supported]
  our-table(
    "claims",
    [The paper's main claims. One is reproduced if a run of the paper's size could have given it (@verdict-rule).],
    ([Claim], [This run], [Verdict]),
    (
      (
        [The orbit serves latitudes above #theirs(reach), and lasts #theirs(life).],
        [Every orbit gives a pass down to #ours(reach). It lasted #ours(life).],
        judged(reach, life),
      ),
      (
        [The solver converges from #theirs(start) away, and two passes settle the mirror.],
        [It converges from #ours(start), and picks the true side in #ours(mirror) of trials.],
        judged(start, mirror),
      ),
      ([With an ideal ephemeris, 99% of ten-pass errors are under #theirs(ideal).], bound(ideal), within(ideal)),
      ([With today's ephemeris, they are under #theirs(today).], bound(today), within(today)),
      (
        [The ephemeris causes #theirs(share) of the error.],
        if share.reproduced == "" [Not produced by this config.] else [#ours(share) of the plain sum of the four errors.],
        judged(share),
      ),
      (
        [A low orbit reaches 10~m sooner than an elliptical frozen one.],
        [
          #hours(time-to-goal("low", "mean")) against #hours(time-to-goal("elfo", "mean")) for the mean, and
          #hours(time-to-goal("low", "p99")) against #hours(time-to-goal("elfo", "p99")) for the 99th percentile.
        ],
        if int(time-to-goal("low", "mean").trials) < paper-trials [Not tested] else [#support, on an assumed link],
      ),
    ),
    widths: (1fr, 1fr, 3.2cm), left-columns: 3, breakable: true,
  )
}

Figures and tables with numbers are the paper's, rebuilt. Those with letters are ours.
