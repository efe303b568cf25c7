"""score.md"""

from uplift_ref.bound import log_margin
from uplift_ref.errors import indicators, weighted_errors

from .logs import exact_logs, exp
from .setting import TRIAL, inside
from .symbolic import assume, theorem


def people_at_x(mu_t, mu_c, p_t):
    """The weights of TRIAL's four records, if all have the same x; and the target u."""
    inside(mu_t, mu_c, p_t)
    weights = [p_t * mu_t, p_t * (1 - mu_t), (1 - p_t) * (1 - mu_c), (1 - p_t) * mu_c]
    return weights, (mu_t - mu_c) + (2 * p_t - 1) * (mu_t + mu_c - 1)


@theorem
def test_treating_lowers_the_error_by_u(mu_t, mu_c, p_t):
    weights, u = people_at_x(mu_t, mu_c, p_t)
    leave, treat = (weighted_errors(TRIAL, weights, indicators(TRIAL, [h] * 4)) for h in (0, 1))
    assert leave.eps - treat.eps == u


@theorem
def test_the_loss_of_a_record_depends_on_the_lead_of_the_score(yes, no):
    """exp(s − V/2), from the βs of the members for and against: the loss is it, or 1 over it."""
    assume(yes > 0 and no > 0)
    lead = (no / yes) ** 0.5
    with exact_logs():
        for e_yes, e_no in zip(indicators(TRIAL, [1] * 4), indicators(TRIAL, [0] * 4)):
            assert exp(log_margin([yes, no], [e_yes, e_no])) == (lead if e_yes else 1 / lead)


@theorem
def test_the_loss_is_least_where_tanh_of_the_lead_is_u(mu_t, mu_c, p_t, lead):
    weights, u = people_at_x(mu_t, mu_c, p_t)
    assume(lead > 0)
    loss = sum(w * (lead if e else 1 / lead) for w, e in zip(weights, indicators(TRIAL, [1] * 4)))
    tanh = (lead - 1 / lead) / (lead + 1 / lead)
    assert loss > 0 and loss**2 >= 1 - u**2
    assert (loss**2 == 1 - u**2) == (tanh == u)
