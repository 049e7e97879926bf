#import "studies.typ": *

#let (fresh, old) = ("Fresh prediction", "Day-old prediction")
*Summary.* Gong and Dempster (2025), which we call _the paper_, locate a receiver on the Moon from the Doppler shift of one low satellite. Our report
_[Re] Single-satellite navigation on the lunar north pole_ replicates their study, and describes the orbit, the sites and the three-step estimator. Here we give
the receiver an _ephemeris_ that is a predicted orbit, and compare that estimator with one that also solves for the error of the orbit. All Doppler is simulated.
An estimator's _coverage_ is the share of trials in which the true position lies inside its stated 95% ellipsoid.

- *The stated uncertainty.* Under simulated predictions, our estimator has a coverage of #coverage(receiver(fresh)) if the prediction is fresh, and
  #coverage(receiver(old)) if it is a day old. The paper's, at its best, has #best-coverage(rival(fresh) + rival(old)).
- *The accuracy.* With a day-old prediction, our median error is #median(receiver(old)), and the paper's estimator at its best has #median(best-rival(old)), from the #best-rival(old).use#if best-rival(old).use == "first pass" [ alone, if it is told the side of the track].
  With a fresh one, those figures are #median(receiver(fresh)) and #median(best-rival(fresh)). A second receiver at a known site within
  #shown(config.receivers.reference_within_km)~km brings our day-old figure to #median(receiver("Day-old prediction, with a reference")).
- #if is-bracketed [
    #let fails = number(cell(receiver(from-start), "coverage_95_percent")) < 50
    *Under #lro-orbit#if fails [, our uncertainty can fail badly].* We have only sparse states, which can be filled in two ways. Under one, our coverage is
    #coverage(receiver(growing)), and #wrong(receiver(growing)) of #count(receiver(growing).trials, "fix", plural: "es") are over five standard deviations off. Under the other it is #coverage(receiver(from-start)), and
    #wrong(receiver(from-start)) are. Our median error is then #median(receiver(from-start)), against #median(best-rival(from-start)) for the paper's estimator.
  ] else [
    *Under #lro-orbit,* our coverage is #coverage(receiver(growing)), with a median error of #median(receiver(growing)).
  ]
