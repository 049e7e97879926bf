#import "paper_tables.typ": *

#if is-judged [
  = The verdicts in full

  #our-table(
    "claims",
    [The evidence on each claim, with the section of the paper that makes it. #from("claims.csv")],
    ([Claim], [Evidence], [Verdict]),
    claims.map(row => ([#row.claim (#row.source)], row.evidence, verdict-of-claim(row))),
    widths: (2fr, 3.6fr, auto), left-columns: 3, breakable: true, size: 7.8pt, gap: 2.4pt,
  )
  #our-table(
    "tally",
    [Verdicts on the paper's numerical results. #from("tally.csv")],
    ([Topic], [Results], [Reproduced], [Borderline], [Differ], [Not tested]),
    where(rows("tally"), group: "result").map(row => (
      capital(row.topic), row.numbers, row.reproduced, row.borderline, row.differs, row.not_tested,
    )),
    size: 8pt,
  )

  #let remark(row) = {
    let why = row.reason.split(": ")
    if row.borderline == "yes" [Borderline] else if why.first() == "unexplained" [Differs; unexplained] else [Differs; #why.last()]
  }
  #let value(row) = if row.bracket_low == "" { ours(row) } else [#shown(row.bracket_low) to #shown(row.bracket_high), a bracket]
  #our-table(
    "differences",
    [The results that differ or are borderline. Every other number is in #from("replication.csv").],
    ([Result], [Source], [Unit], [Paper], [Ours], [Verdict]),
    where(verdicts, group: "result").filter(row => row.verdict == "differs" or row.borderline == "yes").map(row => (
      row.claim, row.source, row.unit, row.published, value(row), remark(row),
    )),
    digits: 4, size: 7.8pt, widths: (1fr, ..(auto,) * 4, 2.9cm), left-columns: (0, 1, 2, 5), breakable: true,
  )
]

= How we read the paper

#include "readings.typ"

= The set-up

#let frames = (
  mean_earth: [The axes are the Moon's mean-Earth axes, in which lunar maps are drawn.],
  principal_axes: [The axes are the Moon's principal axes.],
  earth_orbit: [The reference plane is the Earth's apparent orbit.],
)
#grid(
  columns: (1fr, 1fr), column-gutter: 1.5em,
  {
    settings-table("table_01_orbit", "element", digits: 7, note: frames.at(config.orbit.frame))
    settings-table("table_02_constants", "constant", digits: 9)
    settings-table("table_07_link_budget", "quantity")
  },
  {
    glossary("table_03_symbols")
    glossary("table_04_solver_symbols")
  },
)

= Data and software <provenance>

#set text(size: 8.5pt)
#set par(justify: false)

The command `./run replication` makes this report. Its results are in the files named in grey, and `provenance.json` records every setting, the version of each
package, and the hash of each data file. The gravity field, DE440, the Moon's orientation and the leap seconds are NASA's.
#if not has-no-orbit-file [The orbit of @lro was read from #listed(provenance.lro.sha256.keys().map(name => raw(name))).]
#if provenance.changed != "" [These settings differ from those of the published report: #raw(provenance.changed).]
