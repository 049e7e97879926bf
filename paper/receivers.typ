#import "studies.typ": *

#let plan = config.receivers

= Imperfect receivers

The paper leaves the receiver's clock offset and its motion to future work. Here our estimator gets only a
log of Doppler samples, as it does from a user of `moonfix locate`. It is not told the size of the noise, and it tests its assumptions on the data. @receivers and @extra_receivers score it.
Each log has a sample every #shown(calc.max(plan.interval_s, config.tracking.interval_s))~s and lasts #count(passes, "orbit"), unless stated. The cases are these:

- An _upload_ is a new prediction that replaces the old one.
- A _reference_ is a second receiver at a known site within #shown(plan.reference_within_km)~km. 
- Wrong _time tags_ are early or late by #plan.time_offset_s.map(shown).join(" to ")~s. The user either states that they may be, or does not.
- The oscillator is the paper's rubidium clock, unless it is an oven-controlled crystal (OCXO), a chip-scale atomic clock, or a
  temperature-compensated crystal (TCXO). A known height is good to #shown(plan.height_error_m)~m.
- A _rover_ drives at #shown(plan.rover_speed_m_s)~m/s without a stop. Its odometry errs in scale, heading and pitch. @extra_traverse shows one drive.

#let withheld = receiver("Rover, odometry withheld")
If the rover's odometry is withheld, no fix can be right. Our estimator then refuses #total((withheld,), "failed") of
#count(withheld.trials, "log"), and in #total((withheld,), "said_to_move") it finds that the receiver moved. In #some(total((withheld,), "ok_but_5_sigma_off")) does it report an
unambiguous fix that is more than five standard deviations off.

#our-table(
  "receivers",
  [
    Our estimator on each kind of receiver. A refusal counts as failed, and as outside the ellipsoid. In the rows for the paper's
    estimator, the oscillator has an offset, which that estimator is allowed to solve for, and a drift, which it is not. 
    #from("receivers.csv")
  ],
  ([Case], ..score-head),
  rows("receivers").map(row => (case-name(row.case), ..scores(row))), size: 8pt, breakable: false,
)
#plot("extra_receivers")
#plot("extra_traverse")

= Real horizons

#let sites = rows("terrain_sites")
#let mirror = rows("terrain_mirror")
#let open(oscillator, map) = some(total((one(mirror, oscillator: oscillator, map: map),), "ambiguous"))
#let ratios = rows("terrain_map").filter(row => row.gdop_m != "" and row.flat_gdop_m != "").map(row => float(row.gdop_m) / float(row.flat_gdop_m))
The paper gives every site the same flat elevation mask, but crater walls can hide part of a pass. @extra_terrain traces each site's horizon from
#if config.ground.map == "" [
  a height grid of 3.8~km cells, which matches the laser altimetry of LOLA (Smith et al., 2010). It cannot show craters as small as its cells.
] else [the map #raw(config.ground.map).]
#if ratios != () [
  The real horizon raises the geometric dilution of precision (GDOP) by over 2% at #shown(100 * ratios.filter(x => x > 1.02).len() / ratios.len(), digits: 2)% of the sites that hear the
  satellite, and by a factor of #shown(calc.max(..ratios)) at most.
]
#if sites != () [@craters gives some named sites.]

One pass can leave two candidate positions, one on each side of the ground track. A map of heights can help to choose. With a rubidium clock and no map,
#open("rubidium", "no") of #count(mirror.first().trials, "single pass", plural: "es") leave two. With the map, #open("rubidium", "yes") do.
With a chip-scale clock, those counts are #open("csac", "no") and #open("csac", "yes"). The simulated sites stand on the very map that the estimator gets, and
the map's own errors are not tested. #from("terrain_mirror.csv")

#plot("extra_terrain")
#if sites != () {
  let counts = distinct(sites, "passes").filter(n => n != "0")
  our-table(
    "craters",
    [
      Named sites under their real horizons, with our error on a fresh prediction over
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
