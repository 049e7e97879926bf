#import "paper_tables.typ": *

= Misprints and ambiguities

#include "readings.typ"

= Constants and symbols

#settings-table("table_02_constants", "constant", digits: 9)
#glossary("table_03_symbols")
#glossary("table_04_solver_symbols")
#settings-table("table_07_link_budget", "quantity")

#if compared [
  = Every verdict

  #our-table(
    "all-verdicts",
    [The paper's numbers beside ours. Ours are simulated#if not is-stand-in [, but for the errors of predicting the ingested orbit]. Quoted numbers count as not tested.#if tally("differs") > 0 [ @reasons explains the differences.]],
    ([Number], [Source], [Unit], [Paper], [Ours], [Verdict]),
    verdicts.map(row => (
      row.claim, row.source, row.unit, row.published, ours(row),
      if row.verdict == "differs" [*Differs*] else if row.reason == "" { capital(row.verdict) } else {
        block(width: 4.9cm, if row.reason.starts-with("quoted") { capital(row.reason) } else [Not tested: #row.reason])
      },
    )),
    digits: 4, size: 7.5pt, widths: (1fr, ..(auto,) * 5), left-columns: (0, 1, 2, 5), breakable: true,
  )
]

= Provenance

#let flat(section, prefix) = for (key, value) in section {
  if type(value) == dictionary { flat(value, prefix + key + ".") } else { ((prefix + key, value),) }
}
#let stretches = rows("coverage")
#set text(size: 8.5pt)
#set par(justify: false)

*The ingested orbit* is the #origin. Its survey found #listed(distinct(stretches, "kind").map(kind => {
  let found = where(stretches, kind: kind)
  let name = if kind == "clean" { count(found.len(), "clean stretch", plural: "es") } else if (
    kind == "not_in_lunar_orbit"
  ) [#count(found.len(), "stretch", plural: "es") outside lunar orbit] else { count(found.len(), kind) }
  [#name (#shown(found.map(row => float(row.hours)).sum())~h)]
})).

*Software.* #provenance.software.pairs().map(pair => pair.join(" ")).join(", ").

*Data,* by SHA-256.
#for (name, hash) in provenance.data_sha256 + provenance.lro.sha256 [\ #text(size: 7pt, raw(hash)) #name]

*Config.* `provenance.json` holds all of it, and this record.
#if provenance.changed_keys == () [Every key has its default.] else [
  These keys differ from their defaults: #flat(config, "").filter(((key, _)) => key in provenance.changed_keys).map(
    ((key, value)) => raw(key + " = " + json.encode(value, pretty: false)),
  ).join(", ").
]
