#import "layout.typ": *
#show: article.with("Beyond the paper: Doppler positioning under predicted orbits")

#include "summary.typ"
#include "beyond.typ"
#include "receivers.typ"
#include "designs.typ"
#include "signals.typ"

= Limits

- Every sample is simulated, with no multipath, no cycle slip, and no effect of temperature on an oscillator.
- The simulated predictions, and the errors that our estimator assumes of them, are both sized from the paper's Table~5. Their agreement is no evidence about real orbits. Only @real can give that.
- The form of those priors, and the tests by which our estimator finds a fault of the receiver, were chosen with simulations in view.
- The simulated odometry has the error model that the estimator assumes, but real wheels also slip. The project's manual has a study of such errors.

#import "references.typ": references
#references("Friedland", "Gong", "Smith")
