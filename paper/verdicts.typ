// The replication's results, and the verdicts on them.
#import "layout.typ": *

#let stability = rows("stability").first()
#let verdicts = if compared { rows("replication") } else { () }
#let tally(group: "result", topic: "all") = one(rows("tally"), group: group, topic: topic)
#let claims = if compared { rows("claims") } else { () }
#let holds(key) = one(claims, key: key).verdict == "holds"
#let fails(key) = one(claims, key: key).verdict == "does not hold"
#let number-row(key, source: none) = verdicts.find(row => row.key == key and source in (none, row.source))

// The rule is stated under "How we judge".
#let outcome(method) = {
  let counts = tally(topic: method.replace("method", "method "))
  if fails(method + ".accuracy") [does not replicate] else if not holds(method + ".accuracy") [is undecided] else if (
    4 * int(counts.reproduced) >= 3 * int(counts.numbers)
  ) [replicates] else [replicates only in part]
}

#let measured(key) = amount(one(claims, key: key).measured, one(claims, key: key).unit)
#let published(key, source: none) = amount(number-row(key, source: source).published, number-row(key).unit)
#let converges(row) = amount(cell(row, "reached_percent"), "%")
#let verdict-of-claim(row) = if row.verdict == "does not hold" [*Does not hold*] else { capital(row.verdict) }
#let paper-trial(method, n) = one(rows("accuracy"), ephemeris: method, passes: n)
#let solver(variant, km: 0) = one(rows("convergence"), ephemeris: "method2", variant: variant, start_km: km)
#let agreement(topic) = [#tally(topic: topic).reproduced of its #tally(topic: topic).numbers]

// The hours that an orbit of the comparison needs to bring a statistic under 10 m.
#let time-to-goal(orbit, statistic, eirp: auto) = {
  let power = if eirp == auto { config.orbit_comparison.at(orbit).eirp_dbw } else { eirp }
  where(rows("orbit_comparison_hours"), orbit: orbit, statistic: statistic)
    .find(row => calc.abs(float(row.eirp_dbw) - power) < 1e-3)
}
#let hours(row) = if row.hours == "inf" [over #shown(row.tracked_h)~h] else [#shown(row.hours)~h]

#let readings = rows("readings")
#let reading(name, method: "method1", n: passes) = one(readings, reading: name, ephemeris: method, passes: n)
#let reading-words = (
  "as configured": "our readings",
  "mean anomaly + 180°": "start 180° further on",
  "filter: printed": "Eq. 13 as printed", "filter: resonator": "Eq. 13 as a resonator",
  "sigma is per axis": "method 2's sizes on each axis", "sigma is total": "method 2's sizes as totals",
  "step 2: printed": "step 2 as printed", "step 2: tangent": "step 2 in the tangent plane",
  "axes: orbit": "errors on the orbit's axes", "axes: j2000": "errors on inertial axes",
  "axes: moon x": "largest error on Moon-fixed x", "axes: moon y": "largest error on Moon-fixed y",
  "axes: moon z": "largest error on Moon-fixed z",
  "sizes: over root 3": "sizes ÷ √3", "sizes: third of total": "a third of the total on each inertial axis",
  "no offsets": "method 1 without its offsets", "offsets alone": "method 1's offsets alone",
  "clock with its spectrum": "receiver's clock with its spectrum",
  "no position error": "method 2 without its position error",
)
#let reading-name(row) = reading-words.at(row.reading, default: row.reading)
#let claims-by-reading = if compared { rows("claims_by_reading") } else { () }
// The readings of the text under which a claim gets another verdict.
#let dissent(claim) = where(claims-by-reading, key: claim.key, kind: "reading").filter(row => (
  row.verdict not in (claim.verdict, "not tested")
))

// Table 5's total rms under each fill, the smaller first.
#let bracket = rows("table_05_ephemeris_error").filter(row => row.stage.contains("HALO-like")).map(row => float(row.total_rms_m)).sorted()
#let bracket-words = [#bracket.map(x => shown(x, digits: 2)).join(" to ")~m]
#let against-bracket = if compared {
  let value = float(number-row("predicted.total_rms_m").published)
  if value < bracket.first() [below] else if value > bracket.last() [above] else [inside]
}
#let miss(model) = one(rows("miss_summary"), model: model)
#let tides-help = number(miss("full").rms_change_high_m) < 0
