import math

import pytest

from uplift_ref import auuc, uplift_curve

Y, SCORE, TREATMENT = [1, 0, 0, 0, 1, 1], [2, 1, 3, 2, 2, 1], [1, 1, 0, 0, 0, 0]


def test_a_curve_worked_by_hand():
    """Treatment's corners are (1/2, 1/2), (1, 1/2); control's (1/4, 0), (3/4, 1/4), (1, 1/2)."""
    xs, gains = uplift_curve(Y, SCORE, TREATMENT)
    assert xs == [0, 0.25, 0.5, 0.75, 1]
    assert gains == [0, 0.25, 0.375, 0.25, 0]
    assert auuc(Y, SCORE, TREATMENT) == 7 / 32
    assert auuc(Y, [-s for s in SCORE], TREATMENT) == -7 / 32


def test_equal_scores_give_the_diagonal():
    y = [1, 1, 0, 0, 0, 1]
    assert uplift_curve(y, [5] * 6, TREATMENT) == ([0, 1], [0, 0.75])
    assert auuc(y, [math.inf] * 6, TREATMENT) == 0


@pytest.mark.parametrize("function", [auuc, uplift_curve])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Y, [1, math.nan, 1, 1, 1, 1], TREATMENT), "score row 1 is NaN"),
        ((Y, [1, 1, None, 1, 1, 1], TREATMENT), "score row 2 is None"),
        ((Y, SCORE[:5], TREATMENT), "score has 5"),
        ((Y, SCORE, [1] * 6), "control group empty"),
        ((SCORE, Y, TREATMENT), "y must be 0 or 1, but row 0"),
    ],
)
def test_what_would_give_nan_is_refused(function, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(*arguments)
