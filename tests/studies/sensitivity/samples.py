"""One match against a heater and a cooler whose areas are free, for which the optimum has a closed form."""

import copy
from math import sqrt

import yaml

import eros
from tests.sheets import write

MATCH = yaml.safe_load("""
min_approach: 1
cost: {coefficient: 1000}
heater_cost: {coefficient: 0}
cooler_cost: {coefficient: 0}
streams:
  H1: {flow: 5, cp: 2, htc: 1, t_in: 150, t_out: 50, route: E1 -> cooler}
  C1: {fcp: 10, htc: 1, t_in: 30, t_out: 130, route: E1 -> heater}
utilities:
  steam: {t_in: 200, price: 80, htc: 5}
  water: {t_in: 10, t_out: 20, price: 20, htc: 2}
exchangers:
  E1: {hot: H1, cold: C1}
  heater: {hot: steam, cold: C1}
  cooler: {hot: H1, cold: water}
""")


def best(t_in=150, steam=80, u=0.5, coefficient=1000, approach=1):
    """The cost, the duty and the area. Both streams have an fcp of 10, so the gap is the same all along E1."""
    span = t_in - 30
    gap = max(sqrt(span * coefficient / (u * (steam + 20))), approach)
    duty = 10 * (span - gap)
    area = duty / (u * gap)
    return coefficient * area + steam * (1000 - duty) + 20 * (10 * (t_in - 50) - duty), duty, area


def slopes(function, at, step=1e-6):
    return [(up - down) / (2 * step * at) for down, up in zip(function(at * (1 - step)), function(at * (1 + step)))]


def saved(folder, sheet=MATCH, name="plant.yaml"):
    return write(folder, sheet, name)


def edited(settings, sheet=MATCH):
    """With whole entries set by their keys, as in `streams.H1`."""
    sheet = copy.deepcopy(sheet)
    for path, value in settings.items():
        *above, key = path.split(".")
        node = sheet
        for part in above:
            node = node[part]
        node[key] = value
    return sheet


def study(folder, *paths, sheet=MATCH, **options):
    return eros.sensitivity(saved(folder, sheet), parameters=paths, **options)
