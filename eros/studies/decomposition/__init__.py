"""The subsystems of a network and what links them, in the user's names."""
