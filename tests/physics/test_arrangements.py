import random
from dataclasses import replace
from functools import partial
from math import exp

import ht
import numpy as np
import pytest

from eros.physics.curve import Curve
from eros.physics.enclosure import area_per_duty
from eros.physics.parallel import Parallel
from eros.physics.rating import Rating
from eros.physics.reach import ft_range, share_cuts
from eros.physics.shells import ShellAndTube
from tests.physics.samples import BOILING, CONDENSING, assert_derivatives, zoned_ports
from tests.reference.checker import ft

LINE = Curve.straight(1.0, None)
PLAIN = LINE, LINE, 0.5, 0.0, 0.5
CURVED = CONDENSING, BOILING, None, 0.1, 0.5
ZONED = [Parallel(*CURVED), ShellAndTube(*CURVED, 2), ShellAndTube(*CURVED, 30, 0.99, True)]


def area_of(exchanger, duty, ports):
    return sum(zone.area for zone in exchanger.zones(duty, ports))


@pytest.mark.parametrize("area", [0.05, 2, 30, 400, 1e7])
@pytest.mark.parametrize("flows", [(5, 4), (4, 4.001), (0.01, 300)])
@pytest.mark.parametrize("shells", [None, 1, 2, 4])
def test_rating_agrees_with_effectiveness_and_ntu_in_either_direction(area, flows, shells):
    least, exchanger = min(flows), ShellAndTube(*PLAIN, shells) if shells else Parallel(*PLAIN)
    ntu = min(0.5 * area / least, 200)
    share = ht.effectiveness_from_NTU(ntu, least / max(flows), "S&T" if shells else "parallel", shells)
    for hot_in in (150, -10):
        duty = Rating(exchanger, False, False).duty(area, hot_in, flows[0], 30, flows[1])[0]
        assert duty == pytest.approx(share * least * (hot_in - 30), rel=1e-8)


@pytest.mark.parametrize("exchanger", [Parallel(*PLAIN), ShellAndTube(*PLAIN), ShellAndTube(*PLAIN, 30, 0.9, True)])
def test_the_arrangement_does_not_matter_against_a_utility_at_one_temperature(exchanger):
    assert Rating(exchanger, True, False).duty(12, 200, 200, 30, 4)[0] == pytest.approx(4 * 170 * (1 - exp(-1.5)))


@pytest.mark.parametrize("seed", range(20))
def test_parallel_zones_give_the_integral_of_duty_over_u_times_gap(seed):
    ports, along = zoned_ports(seed), (np.arange(100_000) + 0.5) / 100_000
    hot, cold = ports[0] + along * (ports[1] - ports[0]), ports[2] + along * (ports[3] - ports[2])
    gap = np.interp(hot, (-200, 0, 300, 500), (100, 200, 200, 400))
    gap -= np.interp(cold, (-200, 0, 200, 350), (0, 80, 100, 200))
    films = np.select([hot < 0, hot < 300], [1.0, 3.0], 0.3), np.select([cold < 0, cold < 200], [0.8, 2.0], 0.2)
    area = 700 * np.mean((0.1 + 1 / films[0] + 1 / films[1]) / gap)
    assert area_of(ZONED[0], 700, ports) == pytest.approx(area, rel=1e-4)
    assert ZONED[0].approach(ports) == pytest.approx(gap.min(), abs=5e-3)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("exchanger", ZONED, ids=["parallel", "two shells", "auto"])
def test_the_search_has_the_true_area_with_its_derivatives(exchanger, seed):
    ports = zoned_ports(seed)
    assert exchanger.area(700, *ports)[0] == pytest.approx(area_of(exchanger, 700, ports), rel=1e-12)
    assert all(z.duty == pytest.approx(z.area * z.u * z.log_mean) for z in exchanger.zones(7, ports))
    assert_derivatives(exchanger.area, (700, *ports))
    assert_derivatives(partial(exchanger.area, price=lambda area: (area**0.6, 0.6 * area**-0.4)), (700, *ports))
    if isinstance(exchanger, ShellAndTube):
        assert_derivatives(exchanger.margin, ports)
        assert_derivatives(exchanger.needed, ports)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("exchanger", ZONED[:2], ids=["parallel", "two shells"])
def test_rating_undoes_sizing(exchanger, seed):
    ports = hot_in, hot_out, cold_in, cold_out = zoned_ports(seed)
    arguments = area_of(exchanger, 700, ports), hot_in, 700 / (hot_in - hot_out), cold_in, 700 / (cold_out - cold_in)
    assert Rating(exchanger, False, False).duty(*arguments)[0] == pytest.approx(700, rel=1e-10)
    assert_derivatives(Rating(exchanger, False, False).duty, arguments)


def test_the_ramp_joins_two_counts_and_is_never_below_the_true_area():
    exchanger = ShellAndTube(*PLAIN, 30, 0.8, True, ramp=0.05)
    ports = [(100, 100 - change, 30, 30 + change) for change in np.linspace(34, 37, 600)]
    searched, true = np.array([(exchanger.area(1, *at)[0], area_of(exchanger, 1, at)) for at in ports]).T
    assert np.abs(np.diff(searched)).max() < np.abs(np.diff(true)).max() / 50
    assert (searched >= true * (1 - 1e-12)).all()
    assert [searched[0], searched[-1]] == pytest.approx([true[0], true[-1]])
    assert_derivatives(exchanger.area, (1, *ports[np.argmax(searched - true) + 20]))


def test_a_pinch_inside_counts_although_the_ends_look_easy():
    """Vapour from 400 to 200, then condensing; the cold side leaves at 210, and passes the dew point at 192."""
    hot = Curve((-1.0, 0.0, 800.0, 801.0), (199.0, 200.0, 200.0, 201.0), (None,) * 3)
    exchanger, ports = ShellAndTube(hot, LINE, 1.0, 0.0, 0.5), (1000, 0, 120, 210)
    assert ft(400, 200, 120, 210, 1) > 0.75
    assert (exchanger.ft(ports), exchanger.ft(ports, 2)) == (0, pytest.approx(ft(400, 200, 192, 210, 2)))


def share_passed(shell, tubes, area, direction, steps=300):
    """Integrate one shell with two tube passes, from the tubes' nozzles to where the passes would meet.

    A side is its temperature by the share of the duty passed. Gives the area at the meeting, over the given area.
    """
    in_shell, out, back = np.array([0.0, 1.0]), np.zeros(2), np.ones(2)  # the shell's inlet at either end
    met, step = np.full(2, np.inf), area / steps

    def slopes(in_shell, out, back):
        first, second = (direction * (np.interp(in_shell, *shell) - np.interp(t, *tubes)) / 2 for t in (out, back))
        return np.array([(first + second) * (1, -1), first, -second])

    for number in range(2 * steps):
        here, before = np.array([in_shell, out, back]), back - out
        in_shell, out, back = here + step * slopes(*(here + step / 2 * slopes(*here)))
        meets = (back <= out) & (met == np.inf)
        met[meets] = (number + before[meets] / (before - back + out)[meets]) / steps
        if meets.any():
            break
    return met.min()


@pytest.mark.parametrize("seed", range(12))
def test_with_curves_the_area_is_enough_for_a_shell_that_is_piped_the_best_way(seed):
    exchanger, ports = replace(ShellAndTube(*CURVED), u=1.0, fouling=0.0), zoned_ports(seed)
    shares, area = np.linspace(-0.2, 1.2, 1401), area_of(exchanger, 1, ports)
    hot, cold = (
        (shares, [curve.temperature(inlet + share * (outlet - inlet)) for share in shares])
        for curve, (inlet, outlet) in ((CONDENSING, ports[:2]), (BOILING, ports[2:]))
    )
    hot, cold = np.array(hot), np.array(cold)
    assert 0.8 < min(share_passed(hot, cold, area, 1), share_passed(cold, hot, area, -1)) < 1.002


@pytest.mark.parametrize(("shells", "least"), [(1, 0), (1, 0.8), (2, 0.5), (5, 0.99), (30, 0.75), (2, 1)])
def test_the_cuts_keep_all_that_the_shells_reach_and_little_more(shells, least):
    weights, most = np.array(share_cuts(shells, least)).T
    draw = random.Random(shells)
    for _ in range(1500):
        hot, cold = draw.random() ** 0.3, draw.random() ** draw.choice((0.3, 3))
        beyond = (weights * hot + (1 - weights) * cold - most).max()
        if ft(1, 1 - hot, 0, cold, shells) > least:
            assert beyond <= 0
        elif least < 0.9 and ft(1, 1 - hot * 0.99, 0, cold * 0.99, shells) <= least:
            assert beyond > 0


@pytest.mark.parametrize("seed", range(60))
def test_any_box_around_the_ports_encloses_the_area_and_ft(seed):
    draw = random.Random(seed)
    straight = 150, draw.uniform(85, 149), 30, draw.uniform(31, 84)
    plain = Parallel(*PLAIN), ShellAndTube(*PLAIN), ShellAndTube(*PLAIN, 30, 0.97, True)
    for exchanger, ports in [*((each, zoned_ports(seed)) for each in ZONED), *((each, straight) for each in plain)]:
        width, area = draw.choice((0, 1, 10, 400)), area_of(exchanger, 1.0, ports)
        box = [(port - width * draw.random(), port + width * draw.random()) for port in ports]
        least, most = area_per_duty(exchanger, box, exchanger.approach(ports) * draw.choice((0, 1)))
        assert least * (1 - 1e-12) <= area <= most * (1 + 1e-12)
        if not width and exchanger in plain:
            assert (least, most) == pytest.approx((area, area))
        if isinstance(exchanger, ShellAndTube):
            lowest, highest = ft_range(exchanger, box)
            assert lowest - 1e-12 <= exchanger.ft(ports) <= highest + 1e-12
