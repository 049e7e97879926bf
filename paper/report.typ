#import "layout.typ": *
#show: article.with("[Re] Single-satellite navigation on the lunar north pole")

#include "abstract.typ"
#include "introduction.typ"
#include "method.typ"
#include "lro.typ"
#include "results.typ"
#include "other_readings.typ"
#include "discussion.typ"

#import "references.typ": references
#references("Acton", "Annex", "Clopper", "Coimbra", "Gong", "Goossens", "Granier", "Lara", "Mazarico", "Nguyen", "Park", "Psiaki", "Simonsohn")

#counter(heading).update(0)
#set heading(numbering: (..n) => [Appendix #numbering("I", ..n).], supplement: none)
#include "appendices.typ"
