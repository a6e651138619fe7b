"""Choosing the structure of a network: for streams alone, or as changes to a plant."""
