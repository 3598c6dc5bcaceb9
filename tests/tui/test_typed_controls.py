import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as some

from seitphr_tui.errors import InputError
from seitphr_tui.tui.forms.typed_controls import (
    factors_text,
    parse_delta,
    parse_factors,
    parse_theta,
    theta_text,
)


@pytest.mark.parametrize("typed", ["0 0.004 0", "0,0.004,0", "[0, 0.4%, 0]", "0; 1/250; 0"])
def test_theta_is_read_however_it_is_written(typed):
    assert parse_theta(typed, 3) == [0, 0.004, 0]


def test_one_theta_is_for_every_group():
    assert parse_theta("1%", 2) == [0.01, 0.01]


@pytest.mark.parametrize("typed", ["0.1 0.2; 0.3", "[[0.1, 0.2], [0.2, 0.3]]"])
def test_factors_are_a_triangle_or_a_whole_matrix(typed):
    assert parse_factors(typed, 2) == [[0.1, 0.2], [0.2, 0.3]]


@pytest.mark.parametrize(
    ("parse", "typed", "words"),
    [
        (parse_theta, "0,5", "one number or two"),
        (parse_theta, "0 0 0", "each of 2 groups"),
        (parse_theta, "-1", "from 0 to 10"),
        (parse_theta, "nan", "from 0 to 10"),
        (parse_factors, "0.1 0.2 0.3 0.4", "symmetric"),
        (parse_factors, "0.1 0.2", "Give 3"),
        (parse_factors, "50% 1 1", "must be a number"),
        (lambda typed, _: parse_delta(typed), "60%", "0.4 cuts them by 60%"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(parse, typed, words):
    with pytest.raises(InputError, match=words):
        parse(typed, 2)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(some.integers(1, 16), some.integers(0, 1000))
def test_what_is_filled_in_reads_back(groups, seed):
    random = np.random.default_rng(seed).random((groups, groups))
    factors, theta = (random + random.T) / 2, random[0] / 100
    assert np.allclose(parse_factors(factors_text(factors), groups), factors, atol=0.005)
    assert np.allclose(parse_theta(theta_text(theta), groups), theta, rtol=0.005, atol=1e-6)
