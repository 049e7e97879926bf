#import "verdicts.typ": *

#let curve = rows("specifications")
#let own = one(curve, changes: 0)

= Other readings of the paper <other-readings>

A difference from the paper may come from how we read it. @one-at-a-time changes one reading at a time. The paper does not say along which axes it adds
method~1’s three errors. We add them along the track, across it and radially. They could also lie on inertial axes, or on the Moon's own, with
x towards the Earth and z towards the north pole.

#{
  let (counts, methods) = (distinct(readings, "passes"), ("method1", "method2"))
  let judged(..cells) = if is-judged { cells.pos() } else { () }
  let verdict(name, method) = {
    let key = method + ".accuracy"
    let row = if name == "as configured" { one(claims, key: key) } else { one(claims-by-reading, key: key, reading: name) }
    if row == (:) { "" } else { verdict-of-claim(row) }
  }
  let line(name) = (
    [#capital(reading-name((reading: name)))#if one(readings, reading: name).kind == "found by looking" [\*]],
    cell(reading(name), "velocity_mm_s"),
    ..for method in methods {
      counts.map(n => cell(reading(name, method: method, n: n), "mean_m")) + if is-judged { (verdict(name, method),) } else { () }
    },
  )
  let papers() = (
    emph[The paper], number-row("derived_velocity_mm_s").published,
    ..for method in methods { counts.map(n => cell(one(verdicts, key: method + ".mean." + n), "published")) + ([],) },
  )
  let width = counts.len() + judged(1).len()
  our-table(
    "one-at-a-time",
    [
      Mean position error (m) after #listed(counts) passes, with one reading changed at a time, over #count(readings.first().trials, "trial").
      “Velocity” is the error of method~1’s velocity (mm/s). The filter's bandwidth is $1 - a_2$.#if is-judged [ “Claim” is the verdict on the paper's bound for 99% of errors.] A dash marks a method that
      the reading cannot affect. \*These two are guesses, found by looking for the paper's numbers. #from("readings.csv", ..judged("claims_by_reading.csv"))
    ],
    (
      [], across(width + 1, [Method 1]), across(width, [Method 2]),
      [Reading], [Velocity], ..(counts.map(n => [#n]) + judged([Claim])) * 2,
    ),
    if is-judged { (papers(),) } else { () } + distinct(readings.filter(row => row.kind != "control"), "reading").map(line),
    size: 8pt,
  )
}

The authors ran one program. A reading can explain our differences only if it fits their numbers together, and among many tries some will
match a number by chance. @extra_specifications runs #count(curve.len(), "combination") of readings on the same
#count(own.trials, "trial"). This is a _specification curve_ (Simonsohn et al., 2020). It leaves out the frame of the elements, and the way in which
method~1’s two errors are combined.
#if is-judged and int(own.trials) >= paper-trials [
  #let movable = rows("specification_numbers")
  #let on-all = movable.filter(row => number-row(row.key).verdict == "reproduced").len()
  #let scores = curve.map(row => int(row.reproduced))
  #let most = calc.max(..curve.map(row => int(row.method1_reproduced)))
  The readings can move #own.numbers of the paper's results, and the combinations reproduce #calc.min(..scores) to #calc.max(..scores) of them.
  *We name no best combination.*
  #if trials > int(own.trials) [
    The counts are noisy: our own readings reproduce #own.reproduced on these trials, and #on-all on all #shown(trials, digits: 9).
  ]
  Of method~1’s #own.method1_numbers results, no combination reproduces more than #most.
  #let never = where(movable, reproduced: 0)
  #if never != () [None reproduces #listed(never.map(row => [“#row.claim”])).]
  #from("specifications.csv", "specification_numbers.csv")
]

#plot("extra_specifications")
