"""Lower bounds on the cost of every design of a network."""
