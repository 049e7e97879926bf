#import "paper_tables.typ": *

#let forces = (earth: "the Earth", sun: "the Sun", solid_tides: "solid tides", sunlight_pressure: "sunlight pressure")
#let used = forces.keys().filter(key => config.forces.at(key)).map(key => forces.at(key))
#let (south, north) = config.region.latitude_deg.map(shown)

= Method <method>

== The orbit and the sites

A _trial_ is one simulated receiver under one simulated orbit. Each trial draws a start time between
#config.epochs.start_utc and #config.epochs.stop_utc, and a site between latitudes #south° and #north°,
#if config.ground.terrain [on the terrain] else [at a height of #config.region.height_km.map(shown).join(" to ")~km]. The satellite starts
from the elements of @table_01_orbit in the appendix.
#if is-papers-setup and config.orbit.mean_anomaly_deg == 0 [The paper prints a mean anomaly of 180°, but says that the satellite starts near the south pole, where the anomaly is 0°. We follow its words.]
We propagate it in GRAIL's gravity field GRGM1200A (Goossens et al., 2016) to
degree #config.forces.gravity_degree#if used != () [, with #listed(used)]. The Moon's orientation comes from DE440
(Park et al., 2021), through SPICE (Acton, 1996; Annex et al., 2020). The paper uses the propagator HALO (Granier et al.,
2024). We use our own, which we have checked against an hour of HALO's output.

A _pass_ is the time during which the satellite is more than #shown(config.tracking.mask_deg)° above the site's
horizontal#if config.ground.terrain [ and clear of the terrain]. That angle is the _mask_. The receiver takes a sample
every #shown(config.tracking.interval_s)~s of each pass. A _fix_ is the position that it computes from them.

== The measurement

Let $bold(r)$ be the receiver's position and $bold(r)_s (t)$ the satellite's, both in axes that turn with the
Moon. A signal that arrives at time $t$ has travelled the range
$ rho = norm(bold(r) - A bold(r)_s (t - rho slash c)), $ <range>
where the matrix $A$ allows for the Moon's turn while the signal travels. The receiver measures the Doppler
shift $D$ of a carrier of wavelength $lambda_0$. To first order in the clocks' errors,
$ -lambda_0 D = dot(rho) + c (y_r - y_s) + nu, wide
  dot(rho) = (-hat(bold(rho))^T bold(v)) / (1 + (a - hat(bold(rho))^T bold(v)) slash c). $ <doppler>
Here $y_r$ and $y_s$ are the fractional frequency errors of the receiver's and the satellite's clocks, and $nu$ is the
noise of carrier tracking. The unit vector $hat(bold(rho))$ points from the satellite to the receiver, $bold(v)$ is the
satellite's velocity, and $a = -hat(bold(rho))^T (bold(omega) times bold(r)_s)$ corrects the light time for the Moon's spin $bold(omega)$. @doppler is the paper's
Eq.~1, after Psiaki (2021). Our simulator keeps the higher orders too. @table_02_constants gives the constants, and
@table_03_symbols the paper's own symbols.

== The three-step estimator

*Step~1* needs no first guess. It treats the middle #shown(config.solver.algebraic_window_s)~s of a pass as straight, level
flight at speed $V$ and height $h$. The shift at sample $j$ then gives the angle $alpha_j$ between the velocity and the
line of sight:
$ cos alpha_j = (lambda_0 D_j) / V, wide cot alpha_j = (x_0 - x_j) / sqrt(d^2 + h^2). $ <step-1>
Here $x_j$ is the satellite's distance along its track. Solving @step-1 gives the point of closest approach $x_0$, and the
receiver's distance $d$ from the ground track. It does not give the side of the track (@figure_02_algebraic_step). The candidate
on the wrong side is the _mirror position_. Where the orbit is too high or too steep for step~1, we search a coarse grid instead.

#plot("figure_02_algebraic_step")

*Steps 2 and 3* refine each candidate by least squares. With the residuals $f_j = dot(rho)_j (bold(r)) + lambda_0 D_j$ and
their standard deviations $sigma_j$, the cost and its Gauss–Newton step are
$ J = 1/2 sum_j (f_j / sigma_j)^2, wide Delta bold(r) = -(H^T W H)^(-1) H^T W bold(f), wide
  H_j = -(bold(v)_j - (bold(v)_j^T hat(bold(rho))_j) hat(bold(rho))_j)^T / rho_j, $ <cost>
where $H_j$ is row $j$ of $H$, and $W = "diag"(sigma_j^(-2))$. Step~2 keeps the receiver on the Moon's reference sphere, and
weights all samples equally. It shortens each move until the cost falls by enough (Armijo's rule). Step~3 frees
the height and applies the weights. Its _soft line search_ adjusts each move by the cost's slope, and may also lengthen it. By _plain Gauss–Newton_ we mean
the same iteration with no line search and no step~2. @table_04_solver_symbols lists the paper's symbols for these steps.

The candidate with the lower cost is the fix. The solver never sees the true position. For one pass only, we score the candidate on the true side, and count apart how often the solver chooses it. A few fits
use up their #config.solver.max_iterations iterations. We count those iterations as the paper does,
and then take the fit to its minimum with a trust-region Newton method before we score it.

The _geometric dilution of precision_ (GDOP) is $sqrt("trace" (H^T W H)^(-1))$. With the weights included, it is a
length: the rms error that the fix would have if $sigma_j$ described all the errors.

== The errors

The paper sizes the error of the ephemeris by predicting the orbit of LRO a day ahead, from an orbit as good as Mazarico et al. (2018) report. We repeat those predictions in @lro.
Our trials use #if is-papers-setup [the paper's own sizes] else [sizes that are set apart from those predictions], and not ours.

*Method~1* passes white noise through a filter, which is the paper's Eq.~13:
$ G(z) = (1 - z^(-2)) / (1 + a_1 z^(-1) + a_2 z^(-2)). $
The paper prints $a_1 = -1.9999$ and $a_2 = 0.9999$. With exactly those digits the filter has no peak. A resonator at
the orbital frequency rounds to the same digits, and is our reading. The filtered noise is scaled to the standard deviations of
@table_05_ephemeris_error. On each axis it gets a steady offset of $sqrt("rms"^2 - "std"^2)$, and it is added to the true orbit. The receiver gets a Chebyshev
series of order #config.method1.chebyshev_order, fitted to each pass.

*Method~2* adds errors of #shown(config.method2.position_sigma_m)~m and #shown(config.method2.velocity_sigma_mm_s)~mm/s to the
satellite's position and velocity. The paper scales its sizes from a NASA requirement (@table_06_scaled_requirement), and gives no
spectrum. We take them as _white_, that is, independent from one sample to the next.

The two clocks and the tracking loop add white noise too#if config.clocks.noise == "spectrum" [, except that the receiver's clock here has its whole spectrum]. The loop's noise follows from the link budget in
@table_07_link_budget. The variance $sigma_j^2$ is the sum of these three and of the ephemeris's velocity error. As in
the paper, it leaves out the ephemeris's position error.

== What we had to decide <decisions>

In our copy of the paper, Eq.~1 and the matrix $A$ are garbled, which may be the conversion's fault. We derived them again, and checked them against finite
differences. The text also leaves some choices open. We call each way to settle one a _reading_. @readings-table lists
ours, and @other-readings measures what the others change. These choices were made with results in view:

- We chose our reading of method~2 (white errors, whose sizes are three-dimensional totals) as the one closest to the paper's Tables 10 to 12.
- Where a claim of the paper says “greatly”, “almost”, “always”, “negligible” or “highly”, we set its numerical bound after seeing our results.
- Two scalings of method~1’s error in @other-readings were found by looking for the paper's numbers. No verdict rests on them.

No seed was chosen for its result.

== How we judge <verdict-rule>

*Numbers.* The paper's statistics rest on #paper-trials trials. For each statistic, we draw resamples of
#if trials < paper-trials [our own size] else [that size] from our trials. The _range_ that holds 95% of them stands in parentheses in our tables.
#if is-judged [
  A number is _reproduced_ if this range overlaps what its printed digits allow, and otherwise it _differs_. By this rule, even the
  authors' own program would differ on about one statistic in twenty. A verdict is _borderline_ if it flips under any of
  twenty other seeds for the resampling, or under another definition of the statistic. We try four definitions of the 99th percentile, and
  mean iterations with and without the runs that reach the limit. We count each result once, and leave out numbers that
  the paper repeats, derives by arithmetic, or quotes from other works.

  *Claims.* For each claim we measure one quantity, with a 95% confidence interval. Shares get the exact interval of
  Clopper and Pearson (1934), and other statistics get a bootstrap interval. The claim _holds_ if the whole interval meets its bound, _does not hold_ if none of
  it does, and is otherwise _undecided_. If we lack the data, it is _not tested_. We say that a method _replicates_ if the paper's claim
  about its accuracy holds, and at least three quarters of its results are reproduced.
]
