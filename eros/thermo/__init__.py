"""Real fluids and phase equilibrium."""
