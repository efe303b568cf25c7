"""stalling.md"""

from uplift_ref import Trial
from uplift_ref.errors import indicators, weighted_errors

from .setting import HALF
from .symbolic import assume, theorem

# Two kinds of people, those whom h treats and the others, each in both groups with both outcomes.
TRIAL = Trial([[0]] * 8, y=[1, 0] * 4, treatment=[1, 1, 0, 0] * 2)
E = indicators(TRIAL, [1] * 4 + [0] * 4)


def kind(size, mu_t, mu_c, p_t):
    assume(0 <= mu_t <= 1 and 0 <= mu_c <= 1 and 0 <= size <= 1 and 0 < p_t < 1)
    treated, control = size * p_t, size * (1 - p_t)
    return [treated * mu_t, treated * (1 - mu_t), control * mu_c, control * (1 - mu_c)]


@theorem
def test_the_two_errors_are_g_plus_and_minus_d(q, t_1, c_1, t_0, c_0, p_t):
    errors = weighted_errors(TRIAL, kind(q, t_1, c_1, p_t) + kind(1 - q, t_0, c_0, p_t), E)
    G = q * (t_1 - c_1) - (1 - q) * (t_0 - c_0)
    D = q * (t_1 + c_1 - 1) - (1 - q) * (t_0 + c_0 - 1)
    assert 1 - 2 * errors.eps_t == G + D and 1 - 2 * errors.eps_c == G - D


@theorem
def test_both_errors_are_under_one_half_exactly_if_d_is_smaller_than_g(G, D):
    eps_t, eps_c = (1 - G - D) / 2, (1 - G + D) / 2
    assert (eps_t < HALF and eps_c < HALF) == (abs(D) < G)


@theorem
def test_what_the_weights_y_less_m_leave_at_one_x(mu_t, mu_c, m):
    """Right weight less wrong weight, in each group, for a model that treats at x."""
    assume(0 < m < 1)
    weights = [w * abs(y - m) for w, y in zip(kind(1, mu_t, mu_c, HALF), TRIAL.y)]
    signed = [-2 * w if wrong else 2 * w for w, wrong in zip(weights, E)]
    edge_t, edge_c = sum(signed[:2]), sum(signed[2:])
    assert edge_t + edge_c == mu_t - mu_c
    assert (edge_t == edge_c) == (m == (mu_t + mu_c) / 2)
