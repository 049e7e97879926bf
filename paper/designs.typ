#import "layout.typ": *

#let designs = rows("orbit_choice")
#let ours = where(designs, orbit: "configured")
#let single = where(ours, satellites: 1)
#let (own, pair) = (single.first(), where(ours, satellites: 2).first())
#let study = config.orbit_choice
#let error(row, place) = if row.at(place + "_error_m") == "inf" [no fix] else { metres(row, column: place + "_error_m") }
#let middle(table, column) = {
  let values = table.map(row => cell(row, column)).filter(is-number).map(float).sorted()
  amount(values.at(calc.quo(values.len(), 2), default: ""), "m")
}

== Which orbit is best? <designs>

The figures here come from a covariance analysis. The orbit-aware estimator gets error-free samples, with the weights that the link budget
expects, and we read off its rms error. This assumes that the stated error model is right. None of the systematic errors of a real receiver is included.

GDOP leaves out the error of the satellite's position. @extra_error_map shows what that error does. Over the region's grid, the median GDOP is
#middle(rows("gdop"), "gdop_m"), and the median planned error is #middle(rows("error_map"), "error_m"). #from("gdop.csv", "error_map.csv")

#plot("extra_error_map")

#let lasting = single.filter(row => row.lasts_a_year == "yes" and row.sites_without_fix == "0")
#let best = lasting.sorted(key: row => number(row.pole_error_m)).at(0, default: own)
*The inclination.* At the pole itself, the configured orbit gives #error(own, "pole") after #shown(config.design.hours)~h (@orbit-choice).
#if config.orbit.inclination_deg == 90 [
  Every pass of an exactly polar orbit crosses the pole, and Doppler says little about a move across the track at the zenith.
]
#if number(best.pole_error_m) < number(own.pole_error_m) / 2 [
  So that orbit is not the best for the pole. An inclination of #shown(best.inclination_deg)° gives #error(best, "pole") there, and that orbit also lasts a year.
  It changes the error at the median site from #error(own, "median") to #error(best, "median"). It does not remove the weakness, which moves to
  any site that the track keeps crossing.
] else [
  Of the inclinations that we tried, none halves that error while it lasts a year and serves every site.
]
We changed only the inclination, and did not look for a frozen orbit at each.

#let reached(row) = if row.hours_to_10_m == "inf" [is not reached] else [takes #shown(row.hours_to_10_m, digits: 2)~h]
*A second satellite.* We put it in a plane 90° from the first, and half an orbit behind. It changes the error at the median site from #error(own, "median") to
#error(pair, "median"), and that at the pole from #error(own, "pole") to #error(pair, "pole"). The longest gap goes from #shown(own.longest_gap_min)~min to
#shown(pair.longest_gap_min)~min. An error of 10~m #reached(own) with one satellite, and #reached(pair) with two. We take the two ephemerides to err independently.
An error that they share would not average down.

#let (predicted, fitted) = designs.slice(-2)
*A constellation.* #study.constellation.name has #count(predicted.satellites, "satellite"). We plan it for the pole that it serves, with an assumed
#shown(study.constellation.eirp_dbw)~dBW, and from Doppler alone. Its longest gap is #shown(predicted.longest_gap_min)~min. Its error at the median site is
#error(predicted, "median") if its ephemerides are predictions like LRO's, and #error(fitted, "median") if they are as good as LRO's reconstructed orbit. Such a
constellation would also give ranges, so this does not show what it can do.

*How far the priors hold.* They come from the paper's Table~5, which describes LRO at about 100~km. At every altitude we keep the same errors in metres, at the start and
after a day. A higher orbit is slower, so the same errors then mean a smaller error of velocity. Real errors need not behave so. The gravity field's errors fade with
height, sunlight pressure does not, and the tracking from Earth changes too. The manual compares plans with simulated trials. They agree for low and moderately
elliptical orbits, but the plan for a high orbit is several times too pessimistic. So these priors can rank low orbits, but not a low orbit against a high one.

#our-table(
  "orbit-choice",
  [
    Planned rms errors after #shown(config.design.hours)~h. The orbit's rows rest on #count(study.sites, "site") of the region, and the constellation's on
    #study.constellation.sites. The lifetime is from a gravity field of degree #config.stability.gravity_degree, over a sphere.
  ],
  (
    [], [], across(3, [Rms error (m)]), [], [], [],
    [Design], [Satellites], [Median site], [Worst site], [Pole], [Hours to 10~m], [Longest gap (min)], [Lasts a year],
  ),
  designs.map(row => (
    if row.orbit == "configured" [Inclination #shown(row.inclination_deg)°] else [#row.orbit, #row.ephemeris],
    row.satellites,
    ..("median", "worst", "pole").map(place => row.at(place + "_error_m").replace("inf", "no fix")),
    row.hours_to_10_m.replace("inf", "not reached"), row.longest_gap_min, row.lasts_a_year,
  )),
)
