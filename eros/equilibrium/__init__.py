"""An equilibrium problem for `eros flash`: its file, and its result in the user's names."""
