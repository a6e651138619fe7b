"""Studies of a flowsheet, each in a package of its own. The modules here run their batches."""
