#import "layout.typ": *

#let study = config.signal_choice
#let orbit-name = (paper: "The paper's orbit", pathfinder: "Pathfinder", lcrns: "LCRNS")
#let quality(text) = {
  let numbers = text.split(",")
  if numbers.len() < 6 { return text }
  let (start, day) = numbers.chunks(3)
  [#start.join(", ")~m]
  if day.any(x => float(x) > 0) [, to which a day adds #day.join(", ")~m]
}

// `locate` refuses a fix that is uncertain by more than 30 km.
#let has-fix(text) = number(text) < 30000
#let after-all(orbit, signal, oscillator) = {
  let row = one(rows("signal_choice"), orbit: orbit, signal: signal, oscillator: oscillator)
  if has-fix(cell(row, "planned_m")) { metres(row, column: "planned_m") } else [no fix]
}

= Which signal is best? <signals>

One-way Doppler rests on the receiver's clock. A _two-way_ signal, which one end sends and the other turns round, does not. A _pseudorange_ is a one-way range
that includes the errors of both clocks. @signal-choice and @extra_signals plan each of them for a site 5° from the pole that the orbit serves.
The orbits are the paper's, Lunar Pathfinder's elliptical one, and the five of NASA's reference relay constellation, LCRNS, whose clocks we take to agree within #shown(study.clock_sync_m)~m.

No real high orbit has tested our priors, so each result holds only for the orbit's error that we assume. As rms values along the track, across it and radially, those are:
#study.qualities.pairs().map(((name, text)) => [#orbit-name.at(name), #quality(text)]).join("; ").
The high orbits' transmitters have an assumed power of 26.5~dBW towards the site. Each range has a constant bias of 1~m, or of 3~m if it is two-way.

The plans give these answers after #shown(study.hours)~h:
#for orbit in study.qualities.keys() [
  - *#orbit-name.at(orbit).* One-way Doppler gives #after-all(orbit, "One-way Doppler", "rubidium") with a rubidium clock, and #after-all(orbit, "One-way Doppler", "tcxo") with a TCXO.
    With that TCXO, two-way Doppler gives #after-all(orbit, "Two-way Doppler", "tcxo"), and adding two-way range gives #after-all(orbit, "Two-way range and Doppler", "tcxo").
]

#our-table(
  "signal-choice",
  [
    Planned rms errors, and the time until there is one candidate within #shown(study.goal_m)~m. The last two columns check the plan against
    #count(study.trials, "simulated log"), which is only a rough check. Failed fixes: #total(rows("signal_choice"), "failed"). #from("signal_choice.csv")
  ],
  (
    [], [], [], [], [], across(2, [After #shown(study.checked_h)~h (m)]),
    [Orbit], [Signal], [Clock], [Hours to #shown(study.goal_m)~m], [After #shown(study.hours)~h (m)], [Planned], [Trials],
  ),
  rows("signal_choice").map(row => (
    orbit-name.at(row.orbit), row.signal, if row.oscillator == "tcxo" { "TCXO" } else { "Rubidium" },
    row.hours_to_goal.replace("inf", "never"),
    ..("planned_m", "checked_planned_m", "checked_rms_m").map(column => if has-fix(cell(row, column)) { cell(row, column) } else { "no fix" }),
  )),
  left-columns: 3, widths: (1.6fr, 2.6fr, 1fr, 1fr, 1fr, 1fr, 1fr), size: 8pt,
)
#plot("extra_signals")
