"""bound.md"""

from uplift_ref import Betas
from uplift_ref.boosting import normalise
from uplift_ref.bound import factor, member_beta, weight_ratio

from .setting import E, inside, updated, weights_with
from .symbolic import assume, theorem


@theorem
def test_eq_12_for_one_round(eps_t, eps_c, p_t, beta_t, beta_c):
    """An update multiplies the sum of the weights by the printed bracket, exactly."""
    errors, betas = inside(eps_t, eps_c, p_t), Betas(beta_t, beta_c)
    printed = 1 - p_t * (1 - eps_t) * (1 - beta_t) - (1 - p_t) * (1 - eps_c) * (1 - beta_c)
    assert sum(updated(errors, betas)) == weight_ratio(errors, betas) == printed


@theorem
def test_the_induction_step_of_eq_15(eps_t, eps_c, p_t, beta_t, beta_c):
    """For each record, w·β^(½ − e) ≤ factor · w′, where w′ is its next normalised weight."""
    errors, betas = inside(eps_t, eps_c, p_t), Betas(beta_t, beta_c)
    assume(beta_t > 0 and beta_c > 0)
    root, f = member_beta(betas) ** 0.5, factor(errors, betas)
    for w, w_next, e in zip(weights_with(errors), normalise(updated(errors, betas)), E):
        assert (w / root if e else w * root) <= f * w_next
