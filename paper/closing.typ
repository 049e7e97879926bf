#import "data.typ": *

#place.flush()
= Limits

- Every Doppler sample is simulated. There is no multipath, no cycle slip, and no effect of temperature
  on an oscillator.
- #if is-stand-in [
    This run had no real orbit. Its studies of LRO use a simulated stand-in.
  ] else [Real data enter only as the #origin, under simulated Doppler.]
- The size of the prediction error is the paper's Table 5, which describes LRO. Another orbit or another
  tracking network would have another.
- The form of our priors, and the odds at which `locate` accepts wrong time tags or motion, were chosen
  with simulations like these in view.
- The simulated odometry has the error model that the estimator assumes. Real wheels also slip.
- An error that shifts or turns the whole orbit moves the receiver with it. Only a reference receiver or
  a new upload removes it.

= Conclusion

#let two = paper-trial("method2", calc.min(2, passes))
#if compared and tally("reproduced") > 0 [
  Once its misprints are mended, the paper's method gives #tally("reproduced") of the
  #(tally("reproduced") + tally("differs")) numbers that this run can test.
]
With no first guess and an ideal ephemeris, the method's mean error is #metres(two) after
#count-passes(two.passes). What a mission can expect depends on the memory of the ephemeris error, which
the paper does not specify. With a predicted orbit the paper's estimator has a mean error of
#metres(realistic("predicted", "paper")) after #count-passes(passes), and its ellipsoid holds the truth in
#coverage(realistic("predicted", "paper")) of trials. With the orbit's error among the unknowns, those
figures are #metres(realistic("predicted", "orbit_aware")) and
#coverage(realistic("predicted", "orbit_aware")). A study of single-satellite navigation should therefore
state the axes, the spectrum and the age of its ephemeris error, and not its size alone.

#heading(numbering: none)[References]

#set text(size: 8.5pt)
#set enum(numbering: "[1]")
+ T. Gong and A. Dempster. Single-Satellite Navigation on Lunar North Pole. arXiv:2504.03091, 2025.
+ K. M. Y. Coimbra et al. Single-satellite lunar navigation via Doppler shift observables for the NASA
  Endurance mission, 2024. Also in _NAVIGATION_ 72(3), navi.710.
+ Q. Granier et al. HALO: A High-Precision Orbit Propagation Tool for Mission Design in the Cis-Lunar
  Domain. arXiv:2410.03372, 2024.
+ E. Mazarico et al. Orbit determination of the Lunar Reconnaissance Orbiter: status after seven years.
  _Planetary and Space Science_ 162, 2–19, 2018.
+ S. Goossens et al. A global degree and order 1200 model of the lunar gravity field using GRAIL mission
  data. _Lunar and Planetary Science Conference_ 47, abstract 1484, 2016.
+ R. S. Park et al. The JPL planetary and lunar ephemerides DE440 and DE441. _Astronomical Journal_ 161, 105, 2021.
+ C. H. Acton. Ancillary data services of NASA's Navigation and Ancillary Information Facility.
  _Planetary and Space Science_ 44(1), 65–70, 1996.
+ U. Simonsohn, J. P. Simmons and L. D. Nelson. Specification curve analysis. _Nature Human Behaviour_ 4, 1208–1214, 2020.
+ B. Friedland. Treatment of bias in recursive filtering. _IEEE Transactions on Automatic Control_ 14(4), 359–367, 1969.
+ D. E. Smith et al. The Lunar Orbiter Laser Altimeter investigation on the Lunar Reconnaissance Orbiter
  mission. _Space Science Reviews_ 150, 209–241, 2010.
