// The results of our own studies.
#import "layout.typ": *

#let receiver(case) = one(rows("receivers"), case: case)
#let realistic(ephemeris, estimator, n: passes) = one(
  rows("realistic"), ephemeris: ephemeris, estimator: estimator, passes: n,
)
#let rival(case) = where(rows("rival"), case: case)
#let best-rival(case) = rival(case).sorted(key: row => number(row.median_m)).at(0, default: (:))
#let best-coverage(found) = amount(calc.max(0, ..found.map(row => cell(row, "coverage_95_percent")).filter(is-number).map(float)), "%")

// The case on the ingested orbit for each fill, or its only case.
#let (growing, from-start) = ("Ingested orbit", "Ingested orbit, miss from the start")
#let case-name(case) = {
  let name = if has-no-orbit-file { "LRO's days" } else { "The supplied orbit" }
  case.replace("Ingested orbit", if is-bracketed and not case.contains("miss") { name + ", miss growing" } else { name })
}
#let wrong(row) = some(total((row,), "ok_but_5_sigma_off"))
