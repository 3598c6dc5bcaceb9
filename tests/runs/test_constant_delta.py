import pytest

import seitphr_tui as st
from seitphr_tui.runs.constant_delta import largest_constant_delta


def test_germany_gives_the_reference(germany):
    assert largest_constant_delta(germany) == pytest.approx(0.4865, abs=5e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"control.weeks": 20},
        {"world.transmission": 1.2, "world.severity": 0.7},
        {"events": [{"week": 30, "transmission": 1.3}, {"week": 50, "icu_beds": 6000}]},
    ],
)
def test_it_holds_the_cap_and_a_little_more_does_not(keys):
    scenario = st.load_scenario("germany", keys)
    delta = largest_constant_delta(scenario)

    def load(delta):
        return max(w.icu_peak / w.icu_cap for w in st.simulate(scenario, delta=delta).decisions)

    assert load(delta) <= 1 + 1e-6 < load(delta + 1e-4)


def test_both_ends():
    assert largest_constant_delta(st.load_scenario("germany", {"capacity.icu_beds": 2e5})) == 1
    assert largest_constant_delta(st.load_scenario("germany", {"initial.exposed": 6e6})) is None
