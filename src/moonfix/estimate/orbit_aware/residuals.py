"""What a fit leaves of each sample."""

from collections.abc import Iterator

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.orbit_aware.assumptions import Alternative
from moonfix.estimate.orbit_aware.layout import ONE
from moonfix.estimate.orbit_aware.record import Record
from moonfix.estimate.orbit_aware.refine import Fit


def filtered_states(fit: Fit) -> Iterator[Array]:
    """For each of its designs, the states after each step, given the final constants."""
    belief, anchor = fit.past, fit.belief.anchor
    for design in fit.designs:
        estimates = np.empty((len(design.t_s), len(design.layout.states)))
        belief = belief.update(design.about(anchor), estimates)
        yield estimates


def residuals_km_s(
    record: Record, alternative: Alternative, fit: Fit, receiver: str
) -> tuple[Array, Array]:
    """One receiver's residuals after the filter's update, and which of its samples were kept."""
    residuals, kept = [], []
    for stretch, design, estimates in zip(
        record.stretches, fit.designs, filtered_states(fit), strict=False
    ):
        layout, anchor = design.layout, fit.belief.anchor
        for samples, keep in zip(stretch.samples, design.kept, strict=True):
            if samples.receiver.name != receiver:
                continue
            made_at, columns, _ = record.linearise(alternative, stretch, samples, design.anchor)
            features = layout.change_of_anchor(anchor - made_at)[:, ONE]
            # Each sample takes the states of the step that its bin became.
            edges = record.bin_edges(alternative, stretch, samples)
            steps = np.searchsorted(design.t_s, samples.t_s[edges[1:] - 1], "right") - 1
            unknowns = [*features, *estimates[np.repeat(steps, np.diff(edges))].T]
            residuals.append(-sum(unknowns[k] * values for k, values in columns.items()))
            kept.append(keep)
    return np.concatenate(residuals), np.concatenate(kept)
