#import "paper_tables.typ": *

#let forces = (earth: "the Earth", sun: "the Sun", solid_tides: "solid tides", sunlight_pressure: "sunlight pressure")
#let used = forces.keys().filter(key => config.forces.at(key)).map(key => forces.at(key))
#let (south, north) = config.region.latitude_deg.map(shown)

= Method

== Orbit and sites

Each trial draws an epoch between #config.epochs.start_utc and #config.epochs.stop_utc, and a receiver
between latitudes #south° and #north°. The orbit of @table_01_orbit is propagated in the GRAIL field
GRGM1200A~[5] to degree #config.forces.gravity_degree#if used != () [, with #listed(used)]. The Moon's
orientation comes from DE440~[6], through SPICE~[7]. The paper uses the propagator HALO~[3], and we use
our own, which the project's tests compare with HALO's output and with LRO's real orbit. The receiver
takes a sample every #shown(config.tracking.interval_s)~s while the satellite is more than
#shown(config.tracking.mask_deg)° above the horizontal#if config.ground.terrain [ and clear of the terrain].

#settings-table(
  "table_01_orbit", "element", digits: 7,
  note: if config.orbit.frame == "mean_earth" [The axes are the mean-Earth ones.] else [
    The reference plane is the Earth's apparent orbit.
  ],
)
#plot("figure_01_orbits")

== Errors

Four errors reach the Doppler: the two clocks, the tracking loop (@table_07_link_budget) and the
ephemeris. Method~1 adds coloured noise to the orbit, and fits each pass with a Chebyshev series. The
paper sizes that noise in @table_05_ephemeris_error. Method~2 adds white noise of
#shown(config.method2.position_sigma_m)~m and #shown(config.method2.velocity_sigma_mm_s)~mm/s
(@table_06_scaled_requirement). Each trial and source has a random stream of its own, so switching one
off leaves the others as they were.

== The three-step estimator

Step~1 treats the middle of a pass as level flight over flat ground, which gives a rough place on
each side of the track (@figure_02_algebraic_step). Where the orbit is too high or steep for that, we
search a coarse grid instead. Step~2 refines each start on the sphere, and step~3
frees the height and weights the samples. The lower cost chooses the side. The solver never sees the
truth. One pass cannot be relied on to choose, so there we score the candidate on the true side.

#plot("figure_02_algebraic_step")

== Obstacles

The paper cannot be coded as printed. Three faults stop it outright: the Gauss–Newton step has the
wrong sign, the light-time term of its Equation~1 is malformed, and its rotation matrix is not a
rotation. We derived each again and checked it against finite differences. Other gaps allow more than
one reading, above all the axes and the spectrum of the ephemeris error. @readings-table lists every
choice, and @differences measures what the open ones change. HALO and STK were not run, and the link
budget of the elliptical orbit~[2] was not available to us.

== #if compared [Verdicts] else [Ranges] <verdict-rule>

The paper's statistics rest on #paper-trials trials. For each one we draw resamples of that size from our run,
and give in brackets the range that holds 95% of them.
#if compared [
  A number is _reproduced_ if that range overlaps what its printed digits allow, or the bound that it
  states. Otherwise it _differs_. It is _not tested_ if the paper quotes it from elsewhere, if it needs
  more of LRO's real orbit than was supplied, or if the run has too few trials or does not produce it. Even the
  authors' own code would differ on about one statistic in twenty.
]
No seed or parameter was tuned to meet the paper.
