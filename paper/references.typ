// Both documents list their sources from here, by the first author's name.
#let sources = (
  Acton: [Acton, C. H. (1996). Ancillary data services of NASA's Navigation and Ancillary Information Facility. _Planetary and Space Science_ 44(1), 65–70.],
  Annex: [Annex, A. M., et al. (2020). SpiceyPy: a Pythonic wrapper for the SPICE Toolkit. _Journal of Open Source Software_ 5(46), 2050.],
  Clopper: [Clopper, C. J., and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in the case of the binomial. _Biometrika_ 26(4), 404–413.],
  Coimbra: [Coimbra, K. M. Y., et al. Single-satellite lunar navigation via Doppler shift observables for the NASA Endurance mission. _NAVIGATION_ 72(3), doi:10.33012/navi.710. The paper cites a version of 2024.],
  Friedland: [Friedland, B. (1969). Treatment of bias in recursive filtering. _IEEE Transactions on Automatic Control_ 14(4), 359–367.],
  Gong: [Gong, T., and Dempster, A. (2025). Single-satellite navigation on lunar north pole. arXiv:2504.03091.],
  Goossens: [Goossens, S., et al. (2016). A global degree and order 1200 model of the lunar gravity field using GRAIL mission data. _Lunar and Planetary Science Conference_ 47, abstract 1484.],
  Granier: [Granier, Q., Yang, Y., and Dempster, A. (2024). HALO: a high-precision orbit propagation tool for mission design in the cis-lunar domain. arXiv:2410.03372.],
  Lara: [Lara et al. (2009). The source of the orbit, as cited by Gong and Dempster. Our copy of their paper lacks its references, and we have not consulted this work.],
  Mazarico: [Mazarico, E., et al. (2018). Orbit determination of the Lunar Reconnaissance Orbiter: status after seven years. _Planetary and Space Science_ 162, 2–19.],
  Nguyen: [Nguyen and Dogancay (2016). The source of step~1, as cited by Gong and Dempster. We have not consulted this work.],
  Park: [Park, R. S., et al. (2021). The JPL planetary and lunar ephemerides DE440 and DE441. _Astronomical Journal_ 161(3), 105.],
  Psiaki: [Psiaki, M. L. (2021). Navigation using carrier Doppler shift from a LEO constellation: TRANSIT on steroids. _NAVIGATION_ 68(3), 621–641, doi:10.1002/navi.438.],
  Simonsohn: [Simonsohn, U., Simmons, J. P., and Nelson, L. D. (2020). Specification curve analysis. _Nature Human Behaviour_ 4(11), 1208–1214.],
  Smith: [Smith, D. E., et al. (2010). The Lunar Orbiter Laser Altimeter investigation on the Lunar Reconnaissance Orbiter mission. _Space Science Reviews_ 150, 209–241.],
)

#let references(..names) = {
  heading(numbering: none)[References]
  set text(size: 8.3pt)
  set par(hanging-indent: 1.2em, spacing: 0.65em, justify: false)
  names.pos().map(name => par(sources.at(name))).join()
}
