import copy

import yaml

# Yee and Grossmann's four streams, with the prices of the GAMS model `synheat`.
FOUR = yaml.safe_load("""
units: SI-K
min_approach: 10
cost: {fixed: 5500, coefficient: 150}
streams:
  H1: {fcp: 10, t_in: 650, t_out: 370, htc: 1}
  H2: {fcp: 20, t_in: 590, t_out: 370, htc: 1}
  C1: {fcp: 15, t_in: 410, t_out: 650, htc: 1}
  C2: {fcp: 13, t_in: 350, t_out: 500, htc: 1}
utilities:
  HU: {kind: hot, t_in: 680, htc: 5, price: 80}
  CU: {t_in: 300, t_out: 320, htc: 1, price: 15}
""")


def network(problem, routes, exchangers, **more):
    """`exchangers` has the hot side, the cold side and the guess of the duty of each."""
    sheet = copy.deepcopy(problem) | more
    for stream, route in routes.items():
        sheet["streams"][stream]["route"] = route
    sheet["exchangers"] = {
        name: {"hot": hot, "cold": cold, "duty": {"guess": duty}} for name, (hot, cold, duty) in exchangers.items()
    }
    return sheet


def saved(folder, sheet, name="plant.yaml"):
    (folder / name).write_text(yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
    return folder / name
