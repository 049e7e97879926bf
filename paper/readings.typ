#import "data.typ": *

= Misprints and ambiguities

The paper cannot be coded exactly as printed. Table C lists what we had to decide. Where the text
allows two readings, Table D shows what the other one does to the same trials.

#captioned([Table C], [How we read the paper.], above: true, breakable: true, {
  set text(size: 8pt)
  set par(justify: false)
  table(
    columns: (auto, 1fr, 1fr),
    align: left,
    stroke: none,
    inset: (x: 4pt, y: 2.8pt),
    table.hline(stroke: 0.7pt),
    table.header([*place*], [*the difficulty*], [*our default*], table.hline(stroke: 0.4pt)),
    [Table 1], [The elements have no frame.], [Mean-Earth axes, frozen at the epoch.],
    [Matrix $A$], [It is not orthogonal.], [A rotation about the pole.],
    [Eq. 1], [The light-time fraction is malformed.], [The form that equals the derivative of Eq. 2.],
    [Eq. 4], [The shift stands where the frequency belongs.], [$cos alpha = c D slash (V f_0)$.],
    [Eq. 5], [It gives a distance but no side.], [Both sides are followed to the end.],
    [Eq. 7], [One vector is defined with both signs.], [The sign that finite differences confirm.],
    [Alg. 1, 3], [The step climbs the cost.], [Its sign is reversed.],
    [Alg. 1], [It keeps two residuals, and ignores that $z$ depends on $x$ and $y$.], [All residuals, and a step in the tangent plane.],
    [Eq. 8, 9, 15], [The weights are $sigma^(-1 slash 2)$, and $lambda_0$ upsets the units.], [Weights of $1 slash sigma$, so GDOP is a length.],
    [Alg. 4], [$beta$ is not given.], [A lenient curvature test; see `solver.soft_beta`.],
    [Eq. 13], [Its rounded coefficients have no resonance.], [A resonator at the orbital frequency.],
    [§5.1.1], [Two errors are combined, but not said how.], [Deviations add in quadrature, and means add.],
    [§5.1.2], [The error's axes and spectrum are not given.], [A 3-D total, white from sample to sample.],
    [§5.3], [The sampling time is not given.], [One second.],
    [§5.4], [$C slash N_0$ is in decibels, then under a root.], [It enters as a ratio.],
    [§6.1], [The stated anomaly is over the north pole, not the south.], [The orbit starts at perilune.],
    [§6.1], [Latitude is uniform, in angle or in area.], [In angle.],
    [§6.2.1], [One pass leaves two candidates.], [The one on the true side is scored.],
    [Tables 9, 10], [They give different one-pass errors for method 1.], [Each gets its own verdict.],
    [Table 12], [Independent errors are added as if aligned.], [Both kinds of share are given.],
    table.hline(stroke: 0.7pt),
  )
})

#let readings = rows("readings")
#let counts = readings.map(row => row.passes).dedup()
#let methods = ("method1", "method2")
#let columns = (reading: "reading")
#for (k, method) in methods.enumerate(start: 1) {
  for n in counts { columns.insert(method + n, [method #k, \ #count(n, "pass", plural: "es")]) }
}
#our-table(
  "D",
  [Mean position error (m) under other readings, each changed alone, over the first
    #count(readings.first().trials, "simulated trial"). A dash marks a method that the reading cannot
    affect. One-pass means have heavy tails, so a reading that redraws the noise moves them by chance too.],
  readings.map(row => row.reading).dedup().map(name => {
    let line = (reading: name)
    for row in where(readings, reading: name) { line.insert(row.ephemeris + row.passes, row.mean_m) }
    line
  }),
  columns,
)
