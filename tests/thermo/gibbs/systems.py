"""Systems for the tests, and a Gibbs energy that shares no code with the solver."""

import numpy as np

from eros.thermo.gibbs import Nrtl, System


def liquid(tau, alpha=0.3, **others):
    tau = np.array(tau, dtype=float)
    others = {key: np.array(value, dtype=float) for key, value in others.items()}
    return System(Nrtl(tau, np.broadcast_to(np.array(alpha, dtype=float), tau.shape)), **others)


def without_liquid(**arrays):
    return System(**{key: np.array(value, dtype=float) for key, value in arrays.items()})


def random_liquid(draw, count, most=6):
    alpha = draw.uniform(0.1, 0.5, (count, count))
    return liquid(draw.uniform(-1, most, (count, count)) * (1 - np.eye(count)), (alpha + alpha.T) / 2)


def mixing_energy(model, x):
    """G/RT of a mole of each row of x, by Renon and Prausnitz's formula."""
    weights = np.exp(-model.alpha * model.tau)
    excess = sum(
        x[:, j] * (x * model.tau[:, j] * weights[:, j]).sum(axis=1) / (x * weights[:, j]).sum(axis=1)
        for j in range(x.shape[1])
    )
    return excess + (x * np.log(np.where(x > 0, x, 1))).sum(axis=1)


def kinds(found):
    return [phase.kind for phase in found.phases]


# Block and Hegner's parameters, as Meyer (1996) uses them in section 7.7.3.
PROPANOL_BUTANOL_WATER = liquid(
    [[0, -0.61259, -0.07149], [0.7164, 0, 0.90047], [2.7425, 3.51307, 0]],
    [[0, 0.3, 0.3], [0.3, 0, 0.48], [0.3, 0.48, 0]],
)
BUTYL_ACETATE_WATER = liquid([[0, 3.00498], [4.69071, 0]], [[0, 0.39196610965], [0.39196614928, 0]])
