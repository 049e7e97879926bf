// The look of both documents. The paper's figures and tables keep its numbers, and ours get letters.
#import "data.typ": *

#let article(title, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2cm, y: 1.9cm), numbering: "1", header: if provenance.changed != "" {
    let words = provenance.changed.clusters()
    text(size: 7.5pt, fill: rgb("#D55E00"))[Changed: #words.slice(0, calc.min(280, words.len())).join()#if words.len() > 280 […]]
  })
  set text(font: "Libertinus Serif", size: 10pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  // The prefix keeps our equations apart from the paper's, which the text also cites.
  set math.equation(numbering: n => "(R" + str(n) + ")", supplement: none)
  show raw: set text(size: 1.05em)
  show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, text(size: 8.5pt)[
    #set par(justify: true)
    *#it.supplement #context it.counter.display(it.numbering).* #it.body
  ]))
  align(center)[
    #text(size: 16pt, weight: "bold", title)

    The moonfix developers. Made with moonfix #provenance.software.moonfix and the random seed #config.seed.
  ]
  body
}

// None floats, so all stay in the order of the text.
#let placed(kind, name, body, caption, number: none, breakable: false) = {
  show figure: set block(breakable: breakable, above: 1.2em, below: 1.2em)
  set figure.caption(position: if kind == "table" { top } else { bottom })
  [#figure(
      body,
      caption: caption,
      kind: if number == none { "our " + kind } else { kind },
      supplement: capital(kind),
      numbering: if number == none { "A" } else { _ => str(number) },
    )#label(name)]
}

#let caption(stem) = read(stem + ".rst").trim().replace(regex("\s+"), " ")
#let paper-number(stem) = if not stem.starts-with("extra") { int(stem.split("_").at(1)) }

// `@stem` cites it.
#let plot(stem, width: 90%, note: none) = placed(
  "figure", stem, image(stem + ".pdf", width: width), [#caption(stem) #note], number: paper-number(stem),
)

// `head` holds the header's cells. `left-columns` counts or lists the columns that align left.
#let ruled(head, lines, digits: 3, widths: auto, left-columns: 1, size: 8.5pt, gap: auto) = {
  let width = lines.at(-1, default: head).len()
  set text(size: size)
  set par(justify: false)
  table(
    columns: if widths == auto { width } else { widths },
    align: (x, _) => if type(left-columns) == int and x < left-columns or (
      type(left-columns) == array and x in left-columns
    ) { left } else { right },
    stroke: none,
    inset: (x: 4pt, y: if gap != auto { gap } else if size <= 8pt { 2pt } else { 2.6pt }),
    table.hline(stroke: 0.7pt),
    table.header(..head.map(title => if title.func() == table.cell { title } else { strong(title) }), table.hline(stroke: 0.4pt)),
    ..lines.flatten().map(value => shown(value, digits: digits)),
    table.hline(stroke: 0.7pt),
  )
}
#let across(n, title) = table.cell(colspan: n, align: center, strong(title))

// Our value, with the range that a run of the paper's size would give.
#let ours(row, value: "reproduced") = {
  let (middle, low, high) = (value, "low", "high").map(column => cell(row, column))
  let range = text(size: 7pt, fill: luma(90))[~(#shown(low)–#shown(high))]
  [#shown(middle)#if low != high and "" not in (low, high) { range }]
}

#let paper-table(stem, head, lines, note: none, ..style) = placed(
  "table", stem, ruled(head, lines, ..style), [#caption(stem) #note], number: paper-number(stem),
)
#let our-table(name, words, head, lines, breakable: auto, ..style) = placed(
  "table", name, ruled(head, lines, ..style), words,
  breakable: if breakable == auto { lines.len() > 20 } else { breakable },
)

// The columns that every study of an estimator has.
#let score-head = ([Trials], [Failed], [Median (m)], [Mean (m)], [99% (m)], [Coverage (%)])
#let scores(row) = (
  ("trials", "failed", "median_m", "mean_m", "p99_m", "coverage_95_percent").map(name => cell(row, name))
)
