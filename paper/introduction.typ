#import "verdicts.typ": *

= Introduction

A receiver near a lunar pole often cannot see the Earth, and the Moon has no navigation constellation yet. One
satellite can still be enough. As it passes overhead, the Doppler shift of its carrier traces a curve whose
shape depends on where the receiver stands. Psiaki (2021) models that measurement for satellites in low Earth orbit. Coimbra et al. study a lunar
rover that hears one satellite in an _elliptical frozen orbit_ (ELFO), a high orbit whose shape stays nearly constant.
Gong and Dempster (2025), which we call _the paper_, use a low polar orbit instead. They take the orbit from Lara et al. (2009), and a closed-form first
estimate from Nguyen and Dogancay (2016). They add two least-squares steps, an error budget, and a Monte Carlo study of #paper-trials trials.

We found no code for the paper, and wrote our own. *We worked from a copy of its text that a machine had converted. We saw neither its PDF nor its
figures, and we did not contact its authors.* Our figures follow its captions and its text, and may look unlike its own.

We ask two questions. Could a study like the authors' have given each of their numbers? And is each of their claims true? The answers can differ:
a 99th percentile from #paper-trials trials is very uncertain, and may be reproduced although the claim that rests on it is false.
Figures and tables with numbers are the paper's, rebuilt. Those with letters are ours, as are equations whose numbers begin with R.
A companion document, _Beyond the paper_, has our own estimator and our other studies.
