"""How an optimum moves with its inputs and its model, after Ganesh and Biegler (1986).

`program`, `quadratic`, `reduction` and `directions` are the general method, on plain arrays and functions.
The other modules put a flowsheet to it.
"""
