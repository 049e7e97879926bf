#import "layout.typ": *

#let designs = rows("orbit_choice")
#let single = where(designs, satellites: 1)
#let (own, pair) = (single.first(), where(designs, satellites: 2).first())
#let study = config.orbit_choice
#let error(row, place) = if row.at(place + "_error_m") == "inf" [no fix] else { metres(row, column: place + "_error_m") }
#let middle(table, column) = {
  let values = table.map(row => cell(row, column)).filter(is-number).map(float).sorted()
  amount(values.at(calc.quo(values.len(), 2), default: ""), "m")
}

= Which orbit is best? <designs>

The figures here come from a covariance analysis. The orbit-aware estimator gets error-free samples, with the weights that the link budget
expects, and we read off its rms error. This assumes that the stated error model is right. None of the systematic errors of a real receiver is included.

@extra_error_map sets that _planned error_ beside the paper's GDOP, which leaves out the error of the satellite's position. Over the region's grid, the median GDOP is
#middle(rows("gdop"), "gdop_m"), and the median planned error is #middle(rows("error_map"), "error_m"). #from("gdop.csv", "error_map.csv")

#plot("extra_error_map")

#let years = count(own.years, "year")
We fly each orbit on from one start, and plan #shown(config.design.hours)~h of listening from each of #count(study.starts, "time") spread over 28 days, with a fresh prediction each time. The sites
are a grid of #count(study.sites, "latitude") on #count(study.meridians, "meridian"), which the Moon's turning carries under the orbit. Each orbit is also propagated for #years, with no
manoeuvre. We changed only the inclination, and did not look for a frozen orbit at each. @orbit-choice has the results.

#let fate(row) = if row.impact_day == "" [lasts the #years] else [meets the Moon on day #shown(row.impact_day)]
#let others = single.slice(1).sorted(key: row => -float(row.inclination_deg)).slice(0, calc.min(2, single.len() - 1))
*The inclination.* At #shown(own.inclination_deg)°, the pole has a median error of #error(own, "pole"), and #error(own, "worst_pole") from its worst start. The worst of the grid is
#error(own, "worst"), and the orbit #fate(own).
#for row in others [
  At #shown(row.inclination_deg)°, the pole has #error(row, "pole"), the worst of the grid has #error(row, "worst") (at #shown(row.worst_latitude_deg)°), and the orbit #fate(row).
]
#let beats(row) = row.impact_day == "" and number(row.worst_error_m) < number(own.worst_error_m)
#if others != () and not single.any(beats) [Of the orbits that last, #shown(own.inclination_deg)° has the smallest worst error on the grid, which leaves out the pole.]
A finer grid could find a worse site for any of them.

*A second satellite.* We put it in a plane 90° from the first, and half an orbit behind, with an ephemeris that errs independently. It changes the median error from #error(own, "median") to
#error(pair, "median"), and the pole's worst from #error(own, "worst_pole") to #error(pair, "worst_pole"). The longest gap goes from #shown(own.longest_gap_min)~min to
#shown(pair.longest_gap_min)~min.

*How far the priors hold.* They come from the paper's Table~5, which describes LRO at about 100~km, and @real tests them. We have no real high orbit to test them on,
and this section compares only low ones.

#our-table(
  "orbit-choice",
  [
    Planned rms errors (m) after #shown(config.design.hours)~h, over all sites and starts. The lifetime is from a gravity field of degree #config.stability.gravity_degree, over a
    sphere. The Moon's peaks rise 11~km above that. #from("orbit_choice.csv")
  ],
  (
    [], [], across(3, [The grid]), across(2, [The pole]), [], across(2, [Over #years]),
    [Inclination], [Satellites], [Median], [95%], [Worst], [Median], [Worst], [Longest gap (min)], [Lowest (km)], [Impact (day)],
  ),
  designs.map(row => (
    [#shown(row.inclination_deg)°], row.satellites,
    ..("median", "p95", "worst", "pole", "worst_pole").map(place => row.at(place + "_error_m").replace("inf", "no fix")),
    row.longest_gap_min, row.lowest_km, row.impact_day,
  )),
  size: 8pt,
)
