// The run's results, and the ways in which the report shows them. Every value arrives as data.

#let provenance = json("provenance.json")
#let config = provenance.config
#let compared = config.compare_with_paper

#let rows(name) = csv(name + ".csv", row-type: dictionary)
#let where(table, ..wanted) = table.filter(row => (
  wanted.named().pairs().all(((key, value)) => row.at(key) == str(value))
))
#let one(table, ..wanted) = where(table, ..wanted).first()

#let is-number(text) = text.match(regex("^-?[0-9.]+(e[-+]?[0-9]+)?$")) != none

// A number to a few significant digits, with thousands grouped. Other text stays as it is.
#let shown(value, digits: 3) = {
  if type(value) == str and not is-number(value) {
    return if value == "" [–] else if value == "inf" [∞] else { value }
  }
  let x = float(value)
  if x == 0 { return "0" }
  let power = calc.floor(calc.log(calc.abs(x)))
  if power < -4 {
    return [#calc.round(x / calc.pow(10.0, power), digits: digits - 1)×10#super(str(power))]
  }
  let text = str(calc.round(x, digits: calc.max(digits - 1 - power, 0)))
  if power < 4 or text.contains(".") { text } else {
    text.rev().replace(regex("\d{3}\B"), group => group.text + ",").rev()
  }
}

#let metres(row, column: "mean_m") = if row.at(column) == "" [no value] else [#shown(row.at(column))~m]
#let percent(row, column) = [#shown(row.at(column, default: ""))%]
#let count(n, thing, plural: "s") = [#n #thing#if int(n) != 1 { plural }]

// `columns` maps each column's name to its heading.
#let sheet(table-rows, columns, digits: 3, widths: auto) = {
  let cell(row, name) = row.at(name, default: "")
  let numeric(name) = table-rows.all(row => cell(row, name) in ("", "inf") or is-number(cell(row, name)))
  let names = columns.keys().filter(name => table-rows.any(row => cell(row, name) != ""))
  let typeset(name, value) = if name == "symbol" and value.contains("_") {
    let (letter, index) = value.split("_")
    [#letter#sub(index)]
  } else if name == "code" { raw(value) } else if value == "differs" { strong(value) } else {
    shown(value, digits: digits)
  }
  set text(size: 8pt)
  set par(justify: false)
  table(
    columns: if widths == auto { names.len() } else { widths },
    align: names.map(name => if numeric(name) { right } else { left }),
    stroke: none,
    inset: (x: 4pt, y: 2.6pt),
    table.hline(stroke: 0.7pt),
    table.header(..names.map(name => strong(columns.at(name))), table.hline(stroke: 0.4pt)),
    ..for row in table-rows { names.map(name => typeset(name, cell(row, name))) },
    table.hline(stroke: 0.7pt),
  )
}

#let caption(stem) = read(stem + ".rst").trim().replace(regex("\s+"), " ")

#let captioned(name, words, body, above: false, breakable: false) = block(
  breakable: breakable,
  width: 100%,
  above: 1.3em,
  below: 1.3em,
  {
    let line = block(sticky: above, text(size: 8.5pt)[*#name.* #words])
    if above { line }
    align(center, body)
    if not above { line }
  },
)

// The paper's figures and tables keep its numbers. Ours have letters.
#let paper-number(stem) = int(stem.split("_").at(1))
#let plot(stem, letter: none) = captioned(
  [Figure #if letter == none { paper-number(stem) } else { letter }],
  caption(stem),
  image(stem + ".pdf", width: 100%),
)

#let headings = (
  reproduced: "ours", published: "paper", quoted_elfo: "ELFO", share_percent: "share (%)",
  published_percent: "paper (%)", variance_percent: "variance (%)",
)
#let paper-table(stem, digits: 3) = {
  let table-rows = rows(stem)
  let names = table-rows.first().keys()
  let origins = table-rows.map(row => row.at("data", default: none)).dedup()
  let one-origin = origins.len() == 1 and origins.first() != none
  let columns = (:)
  for name in names.filter(name => name != "data" or not one-origin) {
    columns.insert(name, headings.at(name, default: name.replace(regex("_m$"), " (m)").replace("_", "\n", count: 1).replace("_", " ")))
  }
  let words = caption(stem) + if one-origin { " Data: " + origins.first() + "." }
  captioned([Table #paper-number(stem)], words, sheet(table-rows, columns, digits: digits), above: true)
}
#let our-table(letter, words, table-rows, columns, ..style) = captioned(
  [Table #letter],
  words,
  sheet(table-rows, columns, ..style),
  above: true,
  breakable: table-rows.len() > 24,
)
