// The run's results, and how numbers are put into words. Every value arrives as data.

#let provenance = json("provenance.json")
#let config = provenance.config
#let compared = config.compare_with_paper
#let passes = config.monte_carlo.passes
#let trials = config.monte_carlo.trials
#let paper-trials = provenance.paper_trials
#let is-papers-setup = provenance.departures == ()
// Only then does the text pass verdicts. The tables show the paper's values whenever `compared`.
#let is-judged = compared and is-papers-setup and trials >= paper-trials
#let has-no-orbit-file = provenance.lro.sha256 == (:)
#let is-simulated = provenance.lro.origin.starts-with("simulated")
#let is-bracketed = provenance.lro.fills != ()
#let lro-orbit = if has-no-orbit-file [LRO's real orbit] else if is-simulated [the simulated orbit that stands for LRO's] else [the supplied orbit]

#let rows(name) = csv(name + ".csv", row-type: dictionary)
#let where(table, ..wanted) = table.filter(row => (
  wanted.named().pairs().all(((key, value)) => row.at(key, default: "") == str(value))
))
// The first match. If there is none, a row whose cells are all empty.
#let one(table, ..wanted) = where(table, ..wanted).at(0, default: (:))
#let cell(row, column) = row.at(column, default: "")
#let distinct(table, column) = table.map(row => cell(row, column)).dedup()
#let total(table, column) = table.map(row => int(float("0" + cell(row, column)))).sum(default: 0)

#let is-number(text) = text.match(regex("^-?[0-9.]+(e[-+]?[0-9]+)?$")) != none
#let number(text) = if is-number(text) { float(text) } else { float.inf }

// A number to a few significant digits, with thousands grouped. Other text stays as it is.
#let shown(value, digits: 3) = {
  if type(value) not in (str, int, float) { return value }
  if type(value) == str and not is-number(value) {
    return if value == "" [–] else if value == "inf" [never] else { value }
  }
  let x = float(value)
  if x == 0 { return "0" }
  let power = calc.floor(calc.log(calc.abs(x)))
  if power < -4 {
    return [#calc.round(x / calc.pow(10.0, power), digits: digits - 1)×10#super(str(power))]
  }
  let text = str(calc.round(x, digits: calc.max(digits - 1 - power, 0)))
  if power < 3 or text.contains(".") { text } else {
    text.rev().replace(regex("\d{3}\B"), group => group.text + ",").rev()
  }
}

#let amount(value, unit) = if value == "" [no value] else if unit in ("count", "") { shown(value) } else if (
  unit in ("%", "deg")
) [#shown(value)#unit.replace("deg", "°")] else [#shown(value)~#unit]
#let metres(row, column: "mean_m") = amount(cell(row, column), "m")
#let median(row) = metres(row, column: "median_m")
#let coverage(row) = amount(cell(row, "coverage_95_percent"), "%")
#let count(n, thing, plural: "s") = [#shown(n, digits: 9) #thing#if float(n) != 1 { plural }]
#let count-passes(n) = count(n, "pass", plural: "es")
#let some(n) = if n == 0 [none] else { shown(n, digits: 9) }
#let listed(items) = items.join(", ", last: " and ")
#let capital(text) = upper(text.first()) + text.slice(text.first().len())

// What the files' codes stand for.
#let words = (
  method1: "Method 1", method2: "Method 2", p99: "99th percentile", mean: "Mean",
  paper: "The paper's", orbit_aware: "Orbit-aware", ephemeris: "Ephemeris",
  receiver_clock: "Receiver clock", carrier_tracking: "Carrier tracking",
  satellite_clock: "Satellite clock", total: "Sum", full: "Full force model", halo_like: "HALO-like (no tides)",
  predicted: "Predicted", predicted_faulty: "Predicted, with outliers and dropouts",
  low: "Low orbit", elfo: "ELFO", rubidium: "Rubidium", csac: "Chip-scale",
  growing: "Growing", from_start: "From the start",
)
#let word(code) = words.at(code, default: if code == "" { "" } else { capital(code) })

// The files that hold a table's values in full.
#let from(..files) = text(size: 7pt, fill: luma(110), files.pos().map(name => box(raw(name))).join(" "))
