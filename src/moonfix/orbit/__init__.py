"""Elements, forces, the integrator and trajectories."""
