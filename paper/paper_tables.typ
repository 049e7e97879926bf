// The paper's tables in its own layout, with our values beside its own.
#import "verdicts.typ": *

// Headings and cells for a pair of columns, which is one column if the run is not compared.
#let pair-width = if compared { 2 } else { 1 }
#let pair-head = if compared { ([Paper], [Ours]) } else { ([Ours],) }
#let pair(row) = if compared { (cell(row, "published"), ours(row)) } else { (ours(row),) }

#let symbol(name) = {
  let (letter, ..index) = name.split("_")
  [#letter#if index != () { sub(index.join()) }]
}

#let settings-table(stem, first, digits: 4, note: none) = paper-table(
  stem,
  ([#word(first)], [Symbol], [Value], [Unit]),
  rows(stem).map(row => (word(row.at(first)), symbol(row.symbol), row.value, [#row.unit])),
  digits: digits, left-columns: (0, 1, 3), note: note, size: 8pt,
)

#let glossary(stem) = paper-table(
  stem,
  ([Symbol], [Meaning]),
  rows(stem).map(row => (symbol(row.symbol), word(row.meaning))),
  left-columns: 2, size: 8pt,
)

#let table-5 = {
  let axes = (along: [Along-track], cross: [Cross-track], radial: [Radial], total: [Total])
  let stem = "table_05_ephemeris_error"
  paper-table(
    stem,
    ([], [], ..axes.values().map(name => across(2, [#name (m)])), [Stage], [Source], ..([rms], [std]) * 4),
    rows(stem).map(row => (
      word(row.stage),
      if row.data == "paper" [Paper] else if cell(row, "fill") != "" [Ours, #lower(word(row.fill))] else if row.data == "simulated" [Ours, simulated] else [Ours],
      ..for axis in axes.keys() { (row.at(axis + "_rms_m"), row.at(axis + "_std_m")) },
    )),
    left-columns: 2, digits: 4, widths: (1fr, auto, ..(auto,) * 8), size: 8pt,
    note: [They rest on #lro-orbit.#if is-bracketed [ Each pair of them is a bracket, and no measurement.]],
  )
}

#let table-6 = {
  let stem = "table_06_scaled_requirement"
  let quoted(..values) = if compared { values.pos() } else { () }
  let value(row) = if is-bracketed [#shown(row.bracket_low) to #shown(row.bracket_high)] else { ours(row) }
  paper-table(
    stem,
    ([Quantity], ..quoted([ELFO, quoted], [Low orbit, paper]), [Low orbit, #if is-bracketed [our bracket] else [ours]]),
    rows(stem).map(row => ([#word(row.quantity) (#row.unit)], ..quoted(cell(row, "quoted_elfo"), row.published), value(row))),
    digits: 4,
    note: if not compared [The scaling needs the paper's values, and is left out here.],
  )
}

#let table-8 = paper-table(
  "table_08_orbit_performance",
  ([Quantity], ..pair-head),
  rows("table_08_orbit_performance").map(row => ([#word(row.quantity).replace(", as configured", "") (#row.unit)], ..pair(row))),
  note: [The mask is an input.],
)

#let table-9 = paper-table(
  "table_09_step_errors",
  ([], [], across(pair-width, [Mean error (km)]), [Ephemeris], [Step], ..pair-head),
  rows("table_09_step_errors").map(row => (
    if row.step == "1" { word(row.ephemeris) } else [], row.step, ..pair(row),
  )),
)

#let table-10 = {
  let found = rows("table_10_accuracy")
  let counts = distinct(found, "passes")
  paper-table(
    "table_10_accuracy",
    (
      [], [], ..counts.map(n => across(pair-width, count-passes(n))),
      [Ephemeris], [Error (m)], ..pair-head * counts.len(),
    ),
    for method in distinct(found, "ephemeris") {
      for (statistic, name) in (p99: [99%], mean: [Mean]) {
        let cells = counts.map(n => pair(one(found, ephemeris: method, statistic: statistic, passes: n)))
        ((if statistic == "p99" { word(method) } else [], name, ..cells.flatten()),)
      }
    },
    left-columns: 2,
  )
}

#let table-11 = {
  let quoted(value) = if compared { (value,) } else { () }
  paper-table(
    "table_11_time_to_10_m",
    (
      [], across(pair-width, [ELFO (h)]), across(pair-width, [Proposed orbit (h)]),
      [Error], ..quoted[Quoted], [Ours], ..pair-head,
    ),
    rows("table_11_time_to_10_m").map(row => (
      word(row.statistic), ..quoted(cell(row, "quoted_elfo")),
      ours(time-to-goal("elfo", row.statistic), value: "hours"), ..pair(row),
    )),
    note: if (rows("table_11_time_to_10_m") + ("p99", "mean").map(x => time-to-goal("elfo", x))).any(row => "inf" in row.values()) [
      _Never_ means not within the passes or hours that we simulated.
    ],
  )
}

#let table-12 = paper-table(
  "table_12_error_budget",
  (
    [], across(pair-width, [Error (m)]), across(pair-width, [Share (%)]), [Variance (%)],
    [Source], ..pair-head * 2, [Ours],
  ),
  rows("table_12_error_budget").map(row => (
    word(row.source), ..pair(row),
    ..if compared { (cell(row, "published_percent"),) }, row.share_percent, row.variance_percent,
  )),
)
