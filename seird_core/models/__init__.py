"""The published and the extended model: parameters, dynamics and observation."""
