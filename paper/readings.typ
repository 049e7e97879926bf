#import "layout.typ": *

#our-table(
  "readings-table",
  [
    Our readings. A fault in our copy may come from its conversion, and not from the authors.
  ],
  ([Place], [The difficulty], [Our reading]),
  (
    ([Table 1], [No reference frame is given for the elements.], [We use the mean-Earth axes, frozen at the start time.]),
    ([Matrix $A$], [In our copy it is no rotation.], [We use a rotation about the pole.]),
    ([Eq. 1], [In our copy the light-time fraction is garbled.], [We use the form that equals the derivative of Eq. 2.]),
    ([Eq. 4], [The formula needs the received frequency, but is given the shift.], [We use $cos alpha = c D slash (V f_0)$.]),
    ([Eq. 5], [It gives the distance from the track, but not the side.], [We follow both sides to the end.]),
    ([Eq. 7], [In our copy, one vector is defined with both signs.], [We use the sign that finite differences confirm.]),
    ([Alg. 1, 3], [With the sign in our copy, each Gauss–Newton step increases the cost.], [We reverse the sign.]),
    ([Alg. 1], [It appears to keep only two residuals, and it ignores how $z$ changes on the sphere.], [We use all residuals, and step in the tangent plane.]),
    ([Eq. 8, 9, 15], [Eq. 9 gives weights of $sigma^(-1 slash 2)$, but Eq. 8 divides by $lambda_0 sigma$.], [We divide each residual by $sigma$.]),
    ([Alg. 4], [The line search's constant $beta$ has no value.], [We use 0.99.]),
    ([Eq. 13], [With its rounded coefficients, the filter has no resonance.], [We tune it to the orbital frequency.]),
    ([§5.1.1], [The errors of observation and of prediction are “combined”.], [We add their variances, and their means.]),
    ([§5.1.1], [The axes of the three errors are not given.], [We add them along the track, across it and radially.]),
    ([§5.1.2], [Neither the axes nor the spectrum of the error is given.], [We take the sizes as 3-D totals, and the error as white.]),
    ([§5.3], [The clock's sampling time is not given.], [We use one second.]),
    ([§5.4], [$C slash N_0$ is defined in decibels, and then stands under a root.], [Under the root we use it as a ratio.]),
    ([§6.1], [The orbit is said to start near the south pole, but the stated mean anomaly of 180° is over the north pole.], [We start at 0°, which is perilune. In the paper's orbit, that is over the south pole.]),
    ([§6.1], [Uniform latitudes may be uniform in angle or in area.], [We draw them uniformly in angle.]),
    ([§6.2.1], [One pass leaves two candidate positions.], [We score the one on the true side.]),
    ([Tables 9, 10], [They give different mean errors for one pass.], [We count Table 10’s, and list Table 9’s as repeats.]),
    ([Table 12], [The total is the plain sum of independent errors.], [We give shares of that sum, and of the variance.]),
  ),
  widths: (auto, 1.25fr, 1fr), left-columns: 3, breakable: true, size: 8pt,
)
