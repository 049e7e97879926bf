#import "verdicts.typ": *

#let length(errors) = calc.sqrt(errors.map(x => x * x).sum())
#let errors(method) = {
  [the mean error is #metres(paper-trial(method, passes))]
  if is-judged and passes == 10 [, and the paper has #published(method + ".mean.10")]
}

*Abstract.* Gong and Dempster (2025) propose that one satellite in a low polar orbit can tell a receiver on the Moon
where it is, from the Doppler shift of its signal and with no first guess. We rebuilt their simulation from their text, and ran
#count(trials, "trial"). The accuracy depends on the error of the _ephemeris_, which is the orbit as the receiver knows it. The paper's
_method~1_ stands for today's predictions, with a slowly varying error of about #shown(length(config.method1.predicted.rms_m), digits: 2)~m. Its
_method~2_ stands for a future service, with an error of #shown(config.method2.position_sigma_m)~m, which we take to be independent from sample to sample.
#if not is-papers-setup [
  *This is not a replication, because the set-up is not the paper's.* It changes
  #listed(provenance.departures.slice(0, calc.min(6, provenance.departures.len())).map(key => raw(key)))#if provenance.departures.len() > 6 [, among others].
  We pass no verdict on the paper.
] else if not compared [
  These results are not compared with the paper's.
] else if not is-judged [
  *The paper has #paper-trials trials. With fewer, we pass no verdict on its statistics.*
]

#if is-judged [
  - *Method~2 #outcome("method2").*
    #if holds("method2.accuracy") [Its claim that 99% of errors are under #published("method2.p99.10", source: "Section 8") holds.]
    We reproduce #agreement("method 2") results. After #count-passes(passes) #errors("method2")#if passes == 10 and number-row("method2.mean.10").verdict == "differs" [, so that number differs].
    We chose our reading of this method with the paper's numbers in view, which makes the agreement partly calibration.
  - #let others = dissent(one(claims, key: "method1.accuracy")).filter(row => row.reading.starts-with("axes"))
    *Method~1 #outcome("method1") as we read it#if others != () [, but the verdict depends on the reading].* We reproduce
    #agreement("method 1") results. After #count-passes(passes) #errors("method1"). The paper says that 99% of errors are under
    #published("method1.p99.10", source: "Section 8"), and #measured("method1.accuracy") of ours are larger. It does not say on which axes it adds the error.
    #if where(others, verdict: "holds") != () [Under #where(others, verdict: "holds").len() of the 5 choices that we tried, its claim holds.]
    #let velocity = number-row("derived_velocity_mm_s")
    Our velocity error is #if velocity.verdict == "differs" and number(velocity.reproduced) > number(velocity.published) [also larger than the paper's:]
    #shown(velocity.reproduced, digits: 2)~mm/s against #published("derived_velocity_mm_s").
] else [
  After #count-passes(passes) with method~2, #errors("method2"). With method~1, #errors("method1").
  #if stability.outcome != "lasts" [Left to itself, this orbit meets the surface after #shown(stability.years) years.]
]
- #if is-simulated [*Nothing here rests on real data.*] else [*Only the orbit predictions rest on real data.* All Doppler is simulated.]
  #if has-no-orbit-file [We have one state a day of NASA's Lunar Reconnaissance Orbiter (LRO).] else [A supplied orbit takes the place of NASA's Lunar Reconnaissance Orbiter (LRO).]
  Our predictions of #shown(config.lro.prediction.duration_h)~h miss by a median of #median(miss("halo_like")) at their end.
  #if is-bracketed [Their rms error along the way is not measured, and our two estimates of it span #bracket-words.] else [Their rms error along the way is #bracket-words.]
  #if is-bracketed and compared and is-papers-setup [The paper's #published("predicted.total_rms_m") lies #against-bracket that bracket.]
#if is-judged [
  #let results = tally()
  Of the paper's #results.numbers numerical results, we reproduce #results.reproduced, differ on #results.differs, find
  #results.borderline borderline, and cannot test #results.not_tested. We saw neither the paper's PDF nor its figures, and we did not contact its authors.

  #our-table(
    "claims-in-brief",
    [
      The paper's claims in our words. A _reading_ is one way to settle a choice that its text leaves open, and the last column names each
      that changes a verdict, but for two guesses in @one-at-a-time. The _mirror position_ is the receiver's image across the ground track. _GDOP_ is the error that geometry and
      measurement noise predict. @claims gives the evidence.
    ],
    ([Claim], [Verdict], [Under other readings]),
    claims.map(row => (
      row.claim,
      verdict-of-claim(row),
      [#distinct(dissent(row), "verdict").map(verdict => (
        [_#capital(verdict):_ #where(dissent(row), verdict: verdict).map(reading-name).join("; ").]
      )).join(" ")],
    )),
    widths: (1fr, auto, 5.4cm), left-columns: 3, size: 8pt, breakable: true,
  )
]
