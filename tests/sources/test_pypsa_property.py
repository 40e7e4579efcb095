"""Random small networks cost what PyPSA's own solve finds, or else get a warning."""

import numpy as np
import pandas as pd
import pypsa
import pytest

from carbonclear.sources.read import read_source
from tests.seeds import seeds
from tests.sources.networks import pypsa_cost, read_ungated, scenario_of, standard_totals

pytestmark = pytest.mark.filterwarnings("ignore")
ALL_ON = {
    "storage__from_grid": True,
    "generators__ramping": True,
    "generators__commitment": True,
    "time__window_days": "all",
}
BUSES = ["north", "east", "south", "island"]


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        hours = np.cumsum(self.rng.choice([1, 2, 3, 9], 10))
        self.times = pd.Timestamp("2023-05-01") + pd.to_timedelta(hours, "h")

    def number(self, low, high):
        return float(self.rng.uniform(low, high))

    def series(self, low, high):
        return pd.Series(self.rng.uniform(low, high, len(self.times)), self.times)

    def either(self, low, high):
        return self.series(low, high) if self.coin() else self.number(low, high)

    def coin(self):
        return bool(self.rng.integers(2))

    def some(self, **attributes):
        return {name: value for name, value in attributes.items() if self.coin()}


def random_network(seed, *, commits):
    draw = Draw(seed)
    n = pypsa.Network(snapshots=draw.times)
    weights = draw.series(1, 5) if draw.coin() else 1.0
    n.snapshot_weightings["objective"] = weights
    n.snapshot_weightings["generators"] = weights * draw.number(0.5, 2)
    n.snapshot_weightings["stores"] = draw.series(1, 3) if draw.coin() else weights
    n.add("Carrier", ["coal", "gas", "clean"], co2_emissions=[0.34, 0.2, 0])
    add_grid(n, draw)
    add_generators(n, draw)
    add_stores(n, draw)
    if commits:
        add_committed_units(n, draw)
    if draw.coin():
        # What coal and steam may be forced to emit, in tonnes an hour.
        least = 0.85 * n.generators["p_init"].fillna(20)["coal"] + 16 * commits
        cap = (least + draw.number(0, 20)) * n.snapshot_weightings["generators"].sum()
        n.add("GlobalConstraint", "co2", sense="<=", constant=cap)
    return n


def add_grid(n, draw):
    """A dear reserve and a free dump at each bus keep it feasible, with no price below zero."""
    n.add("Bus", BUSES, v_nom=380)
    for bus in BUSES:
        n.add("Load", bus, bus=bus, p_set=draw.series(5, 70))
    clean = {"bus": BUSES, "carrier": "clean", "p_nom": 500}
    n.add("Generator", [f"reserve {bus}" for bus in BUSES], marginal_cost=300, **clean)
    n.add("Generator", [f"dump {bus}" for bus in BUSES], p_min_pu=-1, p_max_pu=0, **clean)
    for name, ends in (("ne", BUSES[:2]), ("es", BUSES[1:3])):
        rating = {"s_nom": draw.number(30, 80), "s_max_pu": draw.either(0.4, 1)}
        n.add("Line", name, bus0=ends[0], bus1=ends[1], x=draw.number(5, 40), **rating)
    tap = draw.some(tap_ratio=1.05, phase_shift=0.3, s_max_pu=draw.series(0.5, 1))
    n.add("Transformer", "sn", bus0="south", bus1="north", x=0.02, s_nom=70, **tap)
    terms = draw.some(
        efficiency=draw.number(0.8, 1),
        marginal_cost=draw.number(0, 9),
        p_max_pu=draw.either(0.3, 1),
        p_min_pu=draw.either(-0.9, 0),
    )
    n.add("Link", "cable", bus0="north", bus1="island", p_nom=50, **terms)


def add_generators(n, draw):
    wind = {"p_nom": 150, "p_max_pu": draw.series(0, 1)} | draw.some(sign=0.5)
    n.add("Generator", "retired", bus="east", carrier="clean", p_nom=99, active=False)
    n.add("Generator", "wind", bus="east", carrier="clean", **wind)
    terms = draw.some(
        ramp_limit_up=draw.rng.choice([0, 0.1, 0.3]),
        ramp_limit_down=draw.rng.choice([0, 0.05, 0.2]),
        p_init=draw.number(30, 90),
        p_min_pu=draw.either(0, 0.2),
    )
    terms["marginal_cost"] = draw.either(20, 40)
    n.add("Generator", "coal", bus="north", carrier="coal", p_nom=100, efficiency=0.4, **terms)
    n.add("Bus", "pipeline", carrier="gas")
    supply = {"p_nom": draw.number(60, 200), "marginal_cost": draw.either(15, 35)}
    n.add("Generator", "gas field", bus="pipeline", carrier="gas", **supply)
    terms = draw.some(marginal_cost=2, p_max_pu=draw.either(0.6, 1), ramp_limit_up=0.3)
    n.add("Link", "turbine", bus0="pipeline", bus1="south", p_nom=120, efficiency=0.5, **terms)


def add_stores(n, draw):
    def terms(cyclic, initial):
        return draw.some(
            standing_loss=draw.number(0, 0.03),
            marginal_cost=draw.number(0, 5),
            **{cyclic: True, initial: draw.number(0, 25)},
        )

    for name, lowest in (("pumped", -0.7), ("dam", 0)):
        n.add(
            "StorageUnit",
            name,
            bus=draw.rng.choice(BUSES),
            p_nom=draw.number(10, 30),
            p_min_pu=lowest,
            max_hours=draw.number(3, 9),
            efficiency_store=draw.number(0.8, 1),
            efficiency_dispatch=draw.number(0.8, 1),
            **draw.some(inflow=draw.either(0, 25), p_max_pu=0.8),
            **terms("cyclic_state_of_charge", "state_of_charge_initial"),
        )
    n.add("Store", "flywheel", bus="island", e_nom=30, **terms("e_cyclic", "e_initial"))
    n.add("Bus", "hydrogen", **draw.some(carrier="H2"))
    tank = terms("e_cyclic", "e_initial") | draw.some(e_max_pu=0.8)
    if "standing_loss" not in tank and tank.get("e_initial", 0) > 10:
        tank["e_min_pu"] = 0.1
    n.add("Store", "tank", bus="hydrogen", e_nom=100, **tank)
    for name, ends in (("electrolyser", ("east", "hydrogen")), ("cell", ("hydrogen", "east"))):
        own = draw.some(marginal_cost=draw.number(0, 4), p_max_pu=0.9)
        own |= {"p_nom": draw.number(10, 40), "efficiency": draw.number(0.5, 0.9)}
        n.add("Link", name, bus0=ends[0], bus1=ends[1], **own)


def add_committed_units(n, draw):
    def costs():
        return draw.some(
            start_up_cost=draw.number(0, 900),
            shut_down_cost=draw.number(0, 900),
            stand_by_cost=draw.number(0, 900),
        )

    times = draw.some(min_up_time=4, min_down_time=3, up_time_before=draw.rng.choice([0, 2]))
    times |= draw.some(down_time_before=1, p_max_pu=draw.series(0.7, 1))
    ramps = {"ramp_limit_up": 0.3, "ramp_limit_down": 0.25}
    ramps |= {"ramp_limit_start_up": 0.65, "ramp_limit_shut_down": 0.6}
    unit = {"carrier": "gas", "efficiency": 0.45, "committable": True, "p_nom": 60}
    n.add(
        "Generator",
        "steam",
        bus="south",
        p_min_pu=draw.either(0.4, 0.6),
        marginal_cost=draw.number(20, 70),
        **unit | costs() | times | (ramps if draw.coin() else {}),
    )
    modules = {"p_nom_mod": 30, "p_min_pu": 0.8, "marginal_cost": draw.number(20, 70)}
    n.add("Generator", "engines", bus="island", **unit | modules | costs())


@pytest.mark.parametrize("seed", seeds(2, 16))
def test_a_random_network_costs_what_pypsa_finds(seed, tmp_path):
    network = random_network(seed, commits=seed % 2 == 1)
    reading = read_ungated(scenario_of(network, tmp_path, **ALL_ON))
    assert "ignored" not in reading.warnings and "left out" not in reading.warnings
    assert standard_totals(reading.inputs)[0] == pytest.approx(pypsa_cost(network), rel=1e-6)


COMPONENTS = [
    ("generators", "coal"),
    ("generators", "steam"),
    ("generators", "gas field"),
    ("loads", "north"),
    ("lines", "ne"),
    ("transformers", "sn"),
    ("links", "cable"),
    ("links", "turbine"),
    ("links", "cell"),
    ("storage_units", "pumped"),
    ("stores", "tank"),
]
# Nothing is built here. Quadratic costs have a test of their own, since HiGHS is slow on them.
NOT_TRIED = r"active|.*_nom_(extendable|set)|marginal_cost_quadratic"


def other_values(network):
    """Each of PyPSA's numbers and switches, so that one that it adds is tried too."""
    for kind, name in COMPONENTS:
        components = network.components[kind]
        inputs = components.defaults.index[components.defaults["status"].str.startswith("Input")]
        for attribute in inputs[~inputs.str.fullmatch(NOT_TRIED)]:
            now = components.static.loc[name].get(attribute)
            if isinstance(now, bool | np.bool_):
                yield kind, name, attribute, not now
            elif isinstance(now, int | np.integer):
                yield kind, name, attribute, now + 2
            elif isinstance(now, float):
                yield kind, name, attribute, now * 0.9 if now and np.isfinite(now) else 0.25


def changed(network, changes):
    network = network.copy()
    for kind, name, attribute, value in changes:
        network.components[kind].static.loc[name, attribute] = value
    return network


@pytest.mark.long
def test_every_attribute_changes_our_cost_as_it_does_pypsas_or_gets_a_warning(tmp_path):
    """All are changed at once. Then those without a warning are, and the costs must agree."""
    network = random_network(1, commits=True)
    changes = [c for c in other_values(network) if c[2] not in ("sign", "p_nom_mod", "committable")]
    notes = read_source(scenario_of(changed(network, changes), tmp_path, **ALL_ON)).notes
    named = {
        (row.value, word) for n in notes for row in n.samples for word in n.expectation.split()
    }
    silent = [change for change in changes if change[1:3] not in named]
    assert 30 < len(changes) - len(silent) < len(silent)

    network = changed(network, silent)
    reading = read_ungated(scenario_of(network, tmp_path, **ALL_ON))
    ours, theirs = standard_totals(reading.inputs)[0], pypsa_cost(network)
    assert ours == pytest.approx(theirs, rel=1e-6), (ours, theirs, silent, reading.warnings)
