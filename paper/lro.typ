#import "paper_tables.typ": *

= #if is-simulated [Predicting a simulated orbit] else [Predicting a real orbit] <lro>

#if has-no-orbit-file [
  This section alone rests on real data. We have NASA's reconstructed state of LRO at midnight on each day from 16 March to 15 June 2024,
  which covers the paper's dates. The states come from JPL Horizons, by way of a public table (github.com/ArifSolmaz/impact-live). We found no finer
  data for those dates.
] else if is-simulated [
  The orbit in this section comes from a file that calls itself simulated, and no verdict rests on it.
] else [The orbit in this section comes from the files that @provenance lists.]
@figure_01_orbits draws a day of it beside the proposed orbit.
#if is-judged and one(claims, key: "orbit.overlap").verdict == "not tested" [The paper says that the two overlap, but it means LRO's orbit of 2009 to 2016, which we lack.]

#plot("figure_01_orbits")

We make #provenance.lro.predictions. Each starts from a given state, with no error added.
#if is-bracketed and has-no-orbit-file [The paper's predictions start at random hours, and ours at midnight.]
#if provenance.lro.left_out > 0 [
  We drew #count(provenance.lro.left_out, "more prediction") that would have crossed a manoeuvre, a gap or a join between two orbit solutions, and left them out.
]
#if provenance.lro.shortfall != "" [#capital(provenance.lro.shortfall).]
We ran neither HALO nor STK, the paper's second propagator. Our _HALO-like_ model is our propagator without solid tides, which HALO lacks, and a
low degree of gravity stands for STK.

#let (bare, tidal) = (miss("halo_like"), miss("full"))
*What is measured* is the _miss_: the distance from a prediction to the given state at its end (@misses). With the HALO-like model its rms is
#metres(bare, column: "rms_m").
#if config.forces.solid_tides and tidal.rms_change_low_m != "" [
  #if tides-help [Tides shrink it.] else [*Tides do not shrink it* by any amount that we can detect.] They change the rms by #metres(tidal, column: "rms_change_m"), with a 95% interval of
  #shown(tidal.rms_change_low_m, digits: 2) to #shown(tidal.rms_change_high_m, digits: 2)~m.
  #if not is-simulated and not tides-help and number(bare.rms_from_full_model_m) < bracket.first() [
    A simulated orbit flatters the predictions. With our own force model as the truth, they would err by only
    #shown(bare.rms_from_full_model_m, digits: 2)~m (rms along the way), all of it from the tides.
  ]
]

#our-table(
  "misses",
  [The measured miss at the end of each prediction of #lro-orbit, in metres. #from("lro/misses.csv")],
  ([Force model], [Median], [Rms], [Along-track rms], [Cross-track rms], [Radial rms], [Largest]),
  rows("miss_summary").map(row => (
    capital(row.label), ..("median", "rms", "along_rms", "cross_rms", "radial_rms", "largest").map(name => row.at(name + "_m")),
  )),
)

#if is-bracketed [
  *What is only bracketed* is the error between two states, which is what the paper reports. Two states cannot tell when the miss arose. We
  therefore fill each interval in two ways, from one orbit that runs forward from its start and another that runs back from its end. With the miss
  _growing_, the filled orbit moves steadily from the first to the second. With the miss present _from the start_, it follows the second after the first
  24th of the interval. The two results are the _bracket_. It is no strict bound: on one day of 2022 for which we have finer states,
  the true error was slightly above both. Both fills use our full force model, and are no independent test of it.
]

With the HALO-like model, each prediction's rms error averages #bracket-words (@table_05_ephemeris_error). @figure_03_prediction_error pools the predictions instead, which gives the worst days more weight.
#if is-judged and is-bracketed and provenance.lro.shortfall == "" [
  #let found = where(verdicts, group: "result", topic: "LRO prediction")
  #let named(rows) = listed(rows.map(row => "the " + lower(row.claim.replace("Predicted orbit, ", "").replace("HALO velocity error, low orbit", "velocity error"))))
  *The paper's #published("predicted.total_rms_m") lies #against-bracket that bracket.* We judge a number only where the verdict is the same at both ends of its
  bracket and between them. That decides #some(found.filter(row => row.verdict != "not tested").len()) of #found.len().
  #for (words, its-rows) in (
    ([We reproduce], where(found, verdict: "reproduced", borderline: "no")),
    ([We differ on], where(found, verdict: "differs", borderline: "no")),
    ([The verdict is borderline for], where(found, borderline: "yes")),
  ) { if its-rows != () [#words #named(its-rows). ] }
  #if found.any(row => row.reason.starts-with("the bracket")) [The others are consistent with the bracket, but finer states are needed to test them.]
]
@table_06_scaled_requirement scales these errors as the paper does, and @figure_04_error_spectrum shows their spectrum.

#table-5
#table-6
#plot("figure_03_prediction_error", note: [
  #if is-bracketed [Only the open marks are measured. Each band is the bracket between the two fills.]
  #if compared [The dotted line is the paper's rms over a whole day.]
])
#plot("figure_04_error_spectrum", note: if is-bracketed [Both spectra rest on filled orbits, and neither is measured.])
