import pytest

from eros.equilibrium.values import formula
from eros.flowsheet.numbers import Mistake

BLUE_VITRIOL = {"Cu": 1, "S": 1, "O": 9, "H": 10}
PLASTER = {"Ca": 1, "S": 1, "O": 4.5, "H": 1}


@pytest.mark.parametrize(
    ("typed", "atoms"),
    [
        ("CO", {"C": 1, "O": 1}),
        ("Co", {"Co": 1}),
        ("CH3-CH2-OH", {"C": 2, "H": 6, "O": 1}),
        ("K4[Fe(CN)6]", {"K": 4, "Fe": 1, "C": 6, "N": 6}),
        ("H₂O (g)", {"H": 2, "O": 1}),
        *((f"CuSO4{dot}5H2O", BLUE_VITRIOL) for dot in ("·", ".", "*", " • ")),
        *((f"CaSO4{half}H2O", PLASTER) for half in ("·0.5", ".0.5", "*0.5", "·½", "·1/2")),
        ("CaCl2.H2O", {"Ca": 1, "Cl": 2, "H": 2, "O": 1}),
        ("3CaO.SiO2", {"Ca": 3, "O": 5, "Si": 1}),
        ("Fe0.947O", {"Fe": 0.947, "O": 1}),
        ("C0.5H2O", {"C": 0.5, "H": 2, "O": 1}),
        ("CH1.8O0.5N0.2", {"C": 1, "H": 1.8, "O": 0.5, "N": 0.2}),
        ({"C": "1", "O": "2", "N": "0"}, {"C": 1, "O": 2}),
    ],
)
def test_formulas(typed, atoms):
    assert formula(typed) == atoms


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("C02", "the count `02`"),
        ("h2o", "no formula from `h2o` on"),
        ("Ca(OH2", "brackets do not match"),
        ("Ca(OH]2", "brackets do not match"),
        ("OH)2", "brackets do not match"),
        ("Na+", "an ion"),
        ("CuSO4·", "a part with no element"),
        ("CaSO4·1/0H2O", "the count `1/0`"),
        ("Al2O3.2SiO2", "could be a decimal or the join"),
        ("((C999999)999999)9", "must have counts"),
        ("C" * 201, "longer than 200"),
        ({"C": "-1"}, "must have counts"),
        ("", "is no formula"),
    ],
)
def test_mistakes(typed, cause):
    with pytest.raises(Mistake, match=cause):
        formula(typed)
