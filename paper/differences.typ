#import "layout.typ": *

#let curve = rows("specifications")
#let means = curve.map(row => row.method1_mean_m).filter(is-number).map(float)
#let configured = one(curve, changes: 0)

= #if compared [Why numbers differ] else [How much the readings matter] <differences>

Where the text allows several readings, we fixed one as the default and try the others in two ways.
@one-at-a-time changes each alone. @extra_specifications is a specification curve~[8]: it runs all
#count(curve.len(), "combination") of the listed readings on the same #count(configured.trials, "trial").
Neither changes a default or a verdict.
#if means != () [
  Across the combinations, method~1’s mean after #count-passes(passes) runs from #shown(calc.min(..means)) to
  #shown(calc.max(..means))~m.
]
#if "method1.axes" in configured [
  The paper does not say on which axes that method's three errors lie. With that reading alone
  changed, the mean is #listed(
    curve
      .filter(row => row.changes == "0" or (row.changes == "1" and row.at("method1.axes") != configured.at("method1.axes")))
      .map(row => [#metres(row, column: "method1_mean_m") with #(
          orbit: "the largest error along the track", j2000: "J2000 axes", moon_x: "the largest on Moon-fixed x",
          moon_y: "the largest on y", moon_z: "the largest on z",
        ).at(row.at("method1.axes"))]),
  ).
]
#if compared {
  let best = curve.sorted(key: row => (-int(row.reproduced), int(row.changes))).first()
  [
    Of the #best.numbers numbers that the readings can move, the config meets #configured.reproduced.
    #if best.changes != "0" [The best combination meets #best.reproduced, with #best.description.]
    #if best.reproduced != best.numbers [No combination meets them all.]
    Among so many tries some will agree by chance, so a match shows that a reading is possible, not that
    the authors used it.
  ]
}

#plot("extra_specifications")
#{
  let readings = rows("readings")
  let plainly = (
    "filter: printed": "Eq. 13 as printed", "filter: resonator": "Eq. 13 as a resonator",
    "sigma is per axis": "Table 6's errors on each axis", "sigma is total": "Table 6's errors as totals",
    "step 2: printed": "Step 2 as printed", "step 2: tangent": "Step 2 in the tangent plane",
  )
  let (counts, methods) = (distinct(readings, "passes"), ("method1", "method2"))
  our-table(
    "one-at-a-time",
    [
      Mean position error (m) under other readings, each changed alone, over
      #count(readings.first().trials, "trial"). A dash marks a method that the reading cannot affect.
      One-pass means have heavy tails, so a reading that redraws the noise moves them by chance too.
    ],
    (
      [], ..methods.map(name => across(counts.len(), word(name))),
      [Reading], ..counts.map(count-passes) * methods.len(),
    ),
    distinct(readings, "reading").map(name => (
      plainly.at(name, default: word(name)),
      ..for method in methods {
        counts.map(n => cell(one(readings, reading: name, ephemeris: method, passes: n), "mean_m"))
      },
    )),
  )
}

#if tally("differs") > 0 {
  let differing = where(verdicts, verdict: "differs")
  let kind(row) = row.reason.split(": ").first()
  let kinds = differing.map(kind).dedup().sorted()
  [
    @reasons gives the reason for each difference, by fixed rules and from this run's numbers. They fall
    into these kinds: #listed(kinds.map(name => [#name (#differing.filter(row => kind(row) == name).len())])).
  ]
  our-table(
    "reasons",
    [The numbers that differ, and why.],
    ([Number], [Paper], [Ours], [Evidence]),
    for name in kinds {
      differing.filter(row => kind(row) == name).enumerate().map(((k, row)) => (
        [#row.claim (#row.source)],
        amount(row.published, row.unit),
        amount(row.reproduced, row.unit),
        [_#capital(name):_ #row.reason.slice(name.len() + 2).],
      ))
    },
    widths: (2fr, auto, auto, 4fr), left-columns: (0, 3), breakable: true,
  )
}
