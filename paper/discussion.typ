#import "verdicts.typ": *

= Conclusions

#if is-judged [
  #if holds("solver.reach") and holds("mirror.two_passes") [
    *The paper's central idea stands.* In simulation, one satellite locates a receiver with no first guess, and a second pass removes the mirror position.
  ]
  We reproduce #agreement("method 2") results for method~2, and #agreement("error budget") for the error budget. That shows that the paper's numbers are consistent with
  the reading that we chose to match them. It is no independent confirmation.

  #if fails("method1.accuracy") [
    #let means = readings.filter(row => row.passes == str(passes) and row.ephemeris == "method1" and (row.reading.starts-with("axes") or row.reading == "as configured")).map(row => float(row.mean_m))
    *We cannot confirm the accuracy that the paper claims for today's ephemeris.* That does not show that the authors made a mistake. The choice of axes alone
    moves the mean error from #shown(calc.min(..means)) to #shown(calc.max(..means))~m, and their text leaves it open. Their code would settle the matter.
    A study of this kind should state the axes and the spectrum of its ephemeris error, and not only its size.
  ]
] else [
  After #count-passes(passes), the paper's estimator has a mean error of #metres(paper-trial("method2", passes)) with method~2, and
  #metres(paper-trial("method1", passes)) with method~1.
]

*This work has limits.* Every Doppler sample is simulated, with no multipath, no cycle slip, and no offset or drift of an oscillator.
#if is-simulated [We had no real orbit.] else if is-bracketed [Our real states are too far apart to measure the error between them.]
Both of the paper's methods add noise to a true orbit, whereas the error of a real prediction obeys the equations of motion. The companion document
tests the estimator on such predictions, and on errors of method~2’s size that persist.
