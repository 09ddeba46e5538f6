"""tests/support/compare.py"""

import math

import pytest
from support.compare import largest_magnitude, relative_misfit


def test_finite_values_are_measured():
    assert largest_magnitude([-1, -4, 2]) == 4
    assert relative_misfit([-1, -5, 2], [-1, -4, 2]) == 0.25


@pytest.mark.parametrize("flaw", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("place", range(3))
def test_a_nan_or_an_infinity_in_any_place_gives_nan(flaw, place):
    sound, flawed = [3, 2, 1], [3, 2, 1]
    flawed[place] = flaw
    assert all(
        map(math.isnan, [largest_magnitude(flawed), relative_misfit(flawed, sound), relative_misfit(sound, flawed)])
    )


def test_there_is_no_misfit_against_silence():
    assert math.isnan(relative_misfit([0], [0]))


@pytest.mark.parametrize(("found", "expected"), [([], []), ([1], [1, 1]), ([[1, 2]], [1, 2])])
def test_empty_and_unequal_shapes_are_refused(found, expected):
    with pytest.raises(ValueError, match=r"zero-size|shape"):
        relative_misfit(found, expected)
