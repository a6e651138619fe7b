"""Flowsheets optimised afresh, and compared with the results that are recorded beside them."""
