#import "paper_tables.typ": *

#let accuracy = rows("accuracy")
#let ours-in(stem, column: "reproduced", ..wanted) = cell(one(rows(stem), ..wanted), column)

= Results of the simulation <results>

== What the orbit offers

#let offered(quantity) = ours-in("table_08_orbit_performance", quantity: quantity)
The satellite comes round every #amount(offered("orbital period"), "h"), and a pass lasts
#amount(offered("mean length of a pass"), "min") on average (@table_08_orbit_performance). The _off-boresight angle_ in that table is
the angle at the satellite between the nadir and the site. @figure_05_one_pass shows one pass from above, and its elevation over time.

#table-8
#plot("figure_05_one_pass")

With gravity to degree #stability.gravity_degree and no manoeuvres, the orbit
#if stability.outcome == "lasts" [
  lasts for all of the #shown(stability.years) years that we propagated. Its altitude stays between
  #shown(stability.lowest_km) and #shown(stability.highest_km)~km
  above the reference sphere.
] else [meets the surface after #shown(stability.years) years.]

== The three steps

#let after(method, step) = amount(ours-in("table_09_step_errors", ephemeris: method, step: step), "km")
@figure_06_step_errors and @table_09_step_errors give the error after each step, from one pass. With method~2, the mean is
#after("method2", 1) after step~1, #after("method2", 2) after step~2 and #after("method2", 3) after step~3. With method~1 it is
#after("method1", 1), #after("method1", 2) and #after("method1", 3).
#if is-judged [
  The paper's values for step~3 disagree with its own Table~10. We judge the one-pass error by Table~10.
]

#plot("figure_06_step_errors")
#table-9

#let wrong(method, n) = some(total((paper-trial(method, n),), "wrong_side"))
After one pass, the lower cost lies on the wrong side of the track in #wrong("method1", 1) of the
#count(trials, "trial") with method~1, and in #wrong("method2", 1) with method~2.
#if passes > 1 and (wrong("method1", 2), wrong("method2", 2)) == (some(0), some(0)) [After two passes, it never does.] else if passes > 1 [After two passes, it does so in #wrong("method1", 2) with method~1, and in #wrong("method2", 2) with method~2.]

@figure_07_iterations counts the iterations of steps 2 and 3. The paper's step~2 moves in $x$ and $y$ and then recomputes $z$. Ours
moves in the plane tangent to the sphere. The figure shows both.
#if is-judged [The five verdicts on iterations use the paper's form. Like the paper's histograms, their means leave out the runs that reach the limit. The means in @solver-parts
include those runs. A run can reach the limit in step~2 and still converge in step~3.]

#plot("figure_07_iterations")

#let (whole, plain) = ("all three steps", "plain Gauss-Newton").map(solver)
#let far-km = calc.max(..config.diagnostics.start_distances_km)
#let far(variant) = one(rows("convergence").filter(row => float(row.start_km) == far-km), ephemeris: "method2", variant: variant)
What is each part of the solver worth? @solver-parts takes the parts away. With method~2, all three steps converge in
#converges(whole) of trials, after #shown(whole.mean_iterations) iterations on average. Step~3 alone converges in #converges(solver("step 3 alone")).
From a start #shown(far-km)~km away (@extra_convergence), steps 2 and 3 converge in #converges(far("all three steps")), and step~3 in #converges(far("no step 2")).
#if is-judged and holds("solver.convergence") and calc.min(..("no step 1", "no step 2").map(x => number(solver(x).reached_percent))) > 95 [
  Steps 1 and 2 together do what the paper says, but either is enough. After step~1, step~2 raises the iterations from #shown(solver("no step 2").mean_iterations) to #shown(whole.mean_iterations).
]
From step~1’s answer, plain Gauss–Newton converges in #converges(plain) of trials, after #shown(plain.mean_iterations) iterations.

#{
  let found = where(rows("convergence"), start_km: 0)
  let methods = distinct(found, "ephemeris")
  let columns = ("reached_percent", "off_the_moon_percent", "mean_iterations")
  our-table(
    "solver-parts",
    [
      The solver with parts taken away, on one pass in each of #count(found.first().trials, "trial"). Without
      step~1, it starts under the satellite as the pass begins. A run _converges_ if it ends, within its iterations, in a minimum that
      the whole solver also finds. It goes _astray_ if it ends over 100~km from the surface.
    ],
    (
      [], ..methods.map(name => across(3, word(name))),
      [Solver], ..([Converges (%)], [Astray (%)], [Iterations]) * methods.len(),
    ),
    distinct(found, "variant").map(variant => (
      ("plain Gauss-Newton": "Step 1, then plain Gauss–Newton").at(variant, default: word(variant)),
      ..for name in methods { columns.map(column => cell(one(found, ephemeris: name, variant: variant), column)) },
    )),
    size: 8pt,
  )
}
#plot("extra_convergence")

== Accuracy

#let falls(method) = [from #metres(paper-trial(method, 1)) to #metres(paper-trial(method, passes))]
@figure_08_accuracy and @table_10_accuracy give the paper's main result.
#if passes > 1 [
  Between one pass and #passes, the mean error goes #falls("method2") with method~2, and #falls("method1") with method~1.
]
Of #count(total(accuracy, "trials"), "fix", plural: "es"), #some(total(accuracy, "failed")) failed.
#if total(accuracy, "failed") > 0 [
  Of those, #some(total(accuracy, "no_position")) gave no position, and the rest stay in the statistics.
]

#plot("figure_08_accuracy")
#table-10

#let base(method) = reading("as configured", method: method)
#let without = reading("no position error", method: "method2")
What keeps method~1’s error from falling further? We ran each of its two parts alone, on #count(base("method1").trials, "trial"). The mean error after
#count-passes(passes) is #metres(reading("no offsets")) with the filtered noise alone, #metres(reading("offsets alone")) with the steady offsets alone, and
#metres(base("method1")) with both.
#if number(reading("no offsets").mean_m) > 2 * number(reading("offsets alone").mean_m) [The cause is the filtered noise, and not the offsets.]

The solver also states an uncertainty, $(H^T W H)^(-1)$. After #count-passes(passes), its 95% ellipsoid holds the true position in
#coverage(base("method2")) of trials with method~2, and #coverage(base("method1")) with method~1. If method~2’s error of position is taken away, and its error of velocity kept, that
share becomes #coverage(without), and the mean error #metres(without).
#if number(cell(without, "coverage_95_percent")) > 85 and number(base("method2").mean_m) > 2 * number(without.mean_m) [
  So most of the error comes from the satellite's position, which the weights leave out.
]

== A low orbit against an elliptical one

#let plan = config.orbit_comparison
#let described(orbit) = [$a$~=~#shown(orbit.semi_major_axis_km, digits: 4)~km, $e$~=~#shown(orbit.eccentricity, digits: 2),
  $i$~=~#shown(orbit.inclination_deg)°]
@table_11_time_to_10_m gives the time that method~2 needs to bring the error under 10~m. Its last columns count one orbital period for each pass of the trials above. The paper quotes its times for an ELFO from
Coimbra et al., whose set-up is not its own. In a separate study, we simulate a low orbit (#described(plan.low.orbit)) and an ELFO
(#described(plan.elfo.orbit)) with the same receiver and estimator. The sites lie within #shown(plan.reach_deg)° of the pole that each orbit
serves, and the hours count from perilune (@extra_orbit_comparison).
#if plan.low.orbit != config.orbit or plan.low.method2 != config.method2 or plan.low.eirp_dbw != config.link.eirp_dbw [
  *This low orbit, its power and its ephemeris error differ from the set-up of the
  rest of this report, which only the last columns of @table_11_time_to_10_m describe.*
]

At a transmit power of #shown(plan.low.eirp_dbw)~dBW, the low orbit needs #hours(time-to-goal("low", "mean")) for the mean error and
#hours(time-to-goal("low", "p99")) for the 99th percentile. At #shown(plan.elfo.eirp_dbw)~dBW, the ELFO needs
#hours(time-to-goal("elfo", "mean")) and #hours(time-to-goal("elfo", "p99")). That power is our assumption: we did not have the link budget of
Coimbra et al. With the low orbiter's power, the ELFO needs #hours(time-to-goal("elfo", "mean", eirp: plan.low.eirp_dbw)) and
#hours(time-to-goal("elfo", "p99", eirp: plan.low.eirp_dbw)).

#table-11
#plot("extra_orbit_comparison")

== The error budget

#let budget(source, column) = amount(ours-in("table_12_error_budget", column: column, source: source), "%")
@figure_09_error_budget and @table_12_error_budget repeat the trials of method~2 with one source of error at a time. The paper gives each
source's share of the sum of the four mean errors. By that measure the ephemeris has #budget("ephemeris", "share_percent"), and the receiver's
clock #budget("receiver_clock", "share_percent"). Independent errors add in their squares, however, and of the total variance the ephemeris has
#budget("ephemeris", "variance_percent").

#plot("figure_09_error_budget")
#table-12

#if config.clocks.noise == "white" [
  #let name = "clock with its spectrum"
  #let wander(source) = one(rows("reading_budgets"), reading: name, source: source)
  #let (clock, white) = (wander("receiver_clock"), one(rows("table_12_error_budget"), source: "receiver_clock"))
  *Does this survive a real clock?* The paper gives its receiver's clock a spectrum, but draws its noise as white. We repeated #count(reading(name, method: "method2").trials, "trial")
  with that spectrum, which lets the frequency wander. The clock alone then causes #metres(clock, column: "reproduced"), against #metres(white, column: "reproduced").
  Its share of the sum becomes #amount(clock.share_percent, "%"), and the ephemeris's #amount(wander("ephemeris").share_percent, "%"). With all four sources, method~2’s mean
  error goes from #metres(base("method2")) to #metres(reading(name, method: "method2")).
  #if is-judged and passes == 10 [
    #let under(key) = one(claims-by-reading, reading: name, key: key).verdict.replace("undecided", "is undecided").replace("not tested", "is not tested")
    The paper's claim about method~2’s accuracy then #under("method2.accuracy"), and its claim about the ephemeris's share #under("budget.ephemeris").
    Table~12’s #published("budget.receiver_clock.10") for the clock #if number(clock.low) > 1.03 * number(white.published) or number(clock.high) < 0.97 * number(white.published) [does not survive] else [survives].
  ]
]

== Dilution of precision

#let gdops = rows("gdop").map(row => row.gdop_m).filter(is-number).map(float)
@figure_10_gdop maps GDOP over the region, under the first trial's orbit.
#if gdops == () [No site of the grid hears a pass.] else [It runs from #shown(calc.min(..gdops)) to #shown(calc.max(..gdops))~m.]
#if is-judged and passes == 10 [
  Over the trials, the rank correlation between a site's GDOP and the peak elevation of its passes is #measured("gdop.elevation"). For the actual
  error it is #measured("gdop.accuracy").
]

#plot("figure_10_gdop", width: 70%)
