"""shortlist.md. Of the limits a and A, a_ is the value that a test of the run really has."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from uplift_ref.divergence import Cells, gain, penalty, together, uplift
from uplift_ref.support.scores import Scores

from .setting import TIE
from .statement import run_part
from .symbolic import assume, prove, theorem

QUARTER = Fraction(1, 4)
ANY = (Fraction(1),) * 4  # weights that the lines under proof do not read
RATES = dict.fromkeys(["d_t", "D_t", "d_c", "D_c"], 0)


def sides(q, a, b, yes_t, no_t, yes_c, no_c, scale=1):
    """Any test with both groups on both sides: from q_t, a, b and its four success rates."""
    assume(0 < q < 1 and 0 < a < 1 and 0 < b < 1 and scale > 0)

    def side(t, c, rate_t, rate_c):
        t, c = scale * q * t, scale * (1 - q) * c
        return Cells(t * (1 - rate_t), t * rate_t, c * (1 - rate_c), c * rate_c)

    return side(a, b, yes_t, yes_c), side(1 - a, 1 - b, no_t, no_c)


def half_penalty(q, a, b):
    return 2 * q * (1 - q) * (a - b) ** 2 + q * a * (1 - a) + (1 - q) * b * (1 - b) + QUARTER


def node(q, size=0, penalise=True, scale=1):
    """What `Scores.__init__` works out, for a node whose uplift is `size`."""
    groups = {"q_t": q, "q_c": 1 - q, "t": scale * q, "c": scale * (1 - q)}
    rest = {"uplift": size, "twice_size": 2 * abs(size), "one": 1, "quarter": QUARTER}
    return SimpleNamespace(**groups, **rest, penalise=penalise)


def ceiling(scores, until=None, **given):
    return run_part(Scores.ceiling, scores, ANY, ANY, ANY, ANY, until=until, **given)


@theorem
def test_what_is_known_of_the_node(q, rate_t, rate_c, scale):
    whole = together(*sides(q, QUARTER, QUARTER, rate_t, rate_t, rate_c, rate_c, scale))
    assert vars(Scores(whole, True)) == vars(node(q, uplift(whole), scale=scale))


@theorem
def test_the_score_is_gain_over_penalty(q, a, b, yes_t, no_t, yes_c, no_c, scale):
    """The upper line of the quotient. The next claim has the lower."""
    yes, no = sides(q, a, b, yes_t, no_t, yes_c, no_c, scale)
    scores = node(q, scale=scale)
    scores.uplift = uplift(together(yes, no))
    found = run_part(Scores.above, scores, 0, [(yes, no)], until="half_gain")
    assert 2 * found["half_gain"] == gain(yes, no)


@pytest.mark.parametrize("penalise", [True, False])
def test_a_test_is_kept_exactly_if_its_score_beats_the_bar(penalise):
    """One turn of the loop, from any bar. The bar never comes within a tie of a kept score."""

    def claim(q, a, b, half_gain, bar):
        assume(bar >= 0)
        yes, no = sides(q, a, b, 0, 0, 0, 0)
        assert penalty(yes, no) == 2 * half_penalty(q, a, b)
        score = half_gain / half_penalty(q, a, b) if penalise else 2 * half_gain
        scores = node(q, penalise=penalise)
        found = run_part(Scores.above, scores, bar, [(yes, no)], half_gain=half_gain)
        assert found["return"] == ([(0, score)] if score > bar else [])
        assert found["bar"] == max(bar, score - 2 * TIE) == 4 * found["least_half_gain"]

    prove(claim)


@theorem
def test_the_gain_as_a_contrast_and_a_drift(q, a, b, yes_t, no_t, yes_c, no_c):
    yes, no = sides(q, a, b, yes_t, no_t, yes_c, no_c)
    d_t, d_c, p = yes_t - no_t, yes_c - no_c, q * a + (1 - q) * b
    drift = (b - a) * ((1 - q) * d_t + q * d_c)
    half_gain = p * (1 - p) * (d_t - d_c) ** 2 + drift * (2 * uplift(together(yes, no)) + drift)
    assert gain(yes, no) == 2 * half_gain


@pytest.mark.parametrize("group", ["t", "c"])
def test_the_limits_on_a_difference_of_rates(group):
    """Each side's failures and successes lie between a least and a most."""

    def claim(y0, y1, Y0, Y1, y0_, y1_, n0, n1, N0, N1, n0_, n1_):
        assume(0 <= y0 <= y0_ <= Y0 and 0 <= y1 <= y1_ <= Y1 and y0_ + y1_ > 0)
        assume(0 <= n0 <= n0_ <= N0 and 0 <= n1 <= n1_ <= N1 and n0_ + n1_ > 0)
        pairs = (y0, y1), (Y0, Y1), (n0, n1), (N0, N1)
        limits = [(*pair, *ANY[:2]) if group == "t" else (*ANY[:2], *pair) for pair in pairs]
        found = run_part(Scores.ceiling, node(QUARTER), *limits, until="d_c")
        assert found[f"d_{group}"] <= y1_ / (y0_ + y1_) - n1_ / (n0_ + n1_) <= found[f"D_{group}"]

    prove(claim)


@theorem
def test_the_limits_on_the_shares(q, scale, t0, t1, c0, c1, T0, T1, C0, C1):
    """a, b and p are the shares of the least weights, and A, B and P those of the most."""
    assume(0 < q < 1 and scale > 0)
    least, most, scores = (t0, t1, c0, c1), (T0, T1, C0, C1), node(q, scale=scale)
    found = run_part(Scores.ceiling, scores, least, most, ANY, ANY, until="p", **RATES)
    for names, (a, b, c, d) in ("abp", least), ("ABP", most):
        shares = [(a + b) / scores.t, (c + d) / scores.c, (a + b + c + d) / scale]
        assert [found[name] for name in names] == shares


@theorem
def test_the_limit_on_the_contrast(d_t, d_t_, D_t, d_c, d_c_, D_c):
    assume(d_t <= d_t_ <= D_t and d_c <= d_c_ <= D_c)
    found = ceiling(node(QUARTER), "contrast", d_t=d_t, D_t=D_t, d_c=d_c, D_c=D_c)
    assert abs(d_t_ - d_c_) <= found["contrast"]


@theorem
def test_the_limits_on_the_mixed_rate(q, d_t, d_t_, D_t, d_c, d_c_, D_c):
    assume(0 < q < 1 and d_t <= d_t_ <= D_t and d_c <= d_c_ <= D_c)
    found = ceiling(node(q), "up", d_t=d_t, D_t=D_t, d_c=d_c, D_c=D_c, contrast=0, apart=0)
    assert -found["down"] <= (1 - q) * d_t_ + q * d_c_ <= found["up"]


@theorem
def test_the_limit_on_the_drift(a, a_, A, b, b_, B, down, mixed, up):
    assume(a <= a_ <= A and b <= b_ <= B and -down <= mixed <= up)
    found = ceiling(node(QUARTER), "drift", a=a, A=A, b=b, B=B, up=up, down=down)
    assert abs((b_ - a_) * mixed) <= found["drift"]


@theorem
def test_the_limit_on_the_gain(p, p_, P, contrast_, contrast, drift_, drift, U):
    assume(0 <= p <= p_ <= P <= 1 and abs(contrast_) <= contrast and abs(drift_) <= drift)
    scores = node(QUARTER, U)
    first = ceiling(scores, "half_gain", p=p, P=P, contrast=contrast, drift=0)["half_gain"]
    second = ceiling(scores, "half_gain", p=p, P=P, contrast=0, drift=drift)["half_gain"]
    both = ceiling(scores, "half_gain", p=p, P=P, contrast=contrast, drift=drift)["half_gain"]
    assert both == first + second
    assert 0 <= p_ * (1 - p_) * contrast_**2 <= first
    assert drift_ * (2 * U + drift_) <= second and second >= 0


@theorem
def test_the_limit_on_the_penalty(q, a, a_, A, b, b_, B):
    """The ceiling divides by `least`. It is positive, and no test has a smaller half penalty."""
    assume(0 < q < 1 and 0 <= a <= a_ <= A <= 1 and 0 <= b <= b_ <= B <= 1)
    least = 1 / ceiling(node(q), a=a, A=A, b=b, B=B, drift=0, apart=0, half_gain=1)["return"]
    assert 0 < least <= half_penalty(q, a_, b_)


@theorem
def test_the_ceiling_is_the_quotient_of_those_limits(q, a, A, b, B, half_gain):
    assume(0 < q < 1 and 0 <= a <= A <= 1 and 0 <= b <= B <= 1)
    given = {"a": a, "A": A, "b": b, "B": B, "drift": 0, "apart": 0}
    per_gain = ceiling(node(q), **given, half_gain=1)["return"]
    assert ceiling(node(q), **given, half_gain=half_gain)["return"] == half_gain * per_gain
    assert ceiling(node(q, penalise=False), **given, half_gain=half_gain)["return"] == 2 * half_gain


@theorem
def test_a_quotient_of_limits_is_a_limit(gain_, most, least, penalty_):
    assume(gain_ <= most and most >= 0 and 0 < least <= penalty_)
    assert gain_ / penalty_ <= most / least
