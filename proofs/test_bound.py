"""bound.md: Eq. 12 and Eq. 15, by induction over the rounds and the records."""

from itertools import product
from types import SimpleNamespace

from uplift_ref import Betas
from uplift_ref.boosting import normalise, update
from uplift_ref.bound import factor, member_beta, stretch_bound, weight_ratio
from uplift_ref.errors import weighted_errors

from .setting import TRIAL, E, inside, weights_with
from .symbolic import assume, theorem


@theorem
def test_eq_12_as_a_product(eps_t, eps_c, p_t, beta_t, beta_c, first_sum, brackets):
    """Without step 2a, the weights sum to their first sum times all brackets so far.

    The base has no bracket, and reads first_sum = first_sum · 1. This is the step.
    """
    assume(first_sum > 0 and brackets > 0 and beta_t > 0 and beta_c > 0)
    weights = [first_sum * brackets * w for w in weights_with(inside(eps_t, eps_c, p_t))]
    errors, betas = weighted_errors(TRIAL, weights, E), Betas(beta_t, beta_c)
    printed = 1 - p_t * (1 - eps_t) * (1 - beta_t) - (1 - p_t) * (1 - eps_c) * (1 - beta_c)
    assert weight_ratio(errors, betas) == printed > 0
    following = update(TRIAL, weights, E, betas)
    assert sum(following) == first_sum * (brackets * printed)
    assert normalise(following) == normalise(update(TRIAL, normalise(weights), E, betas))


@theorem
def test_the_base_of_eq_15(w_1):
    """Before any round a record's loss is 1, and w_1 · loss ≤ product · w holds."""
    assert w_1 * 1 <= stretch_bound([]) * w_1


@theorem
def test_the_induction_step_of_eq_15(eps_t, eps_c, p_t, beta_t, beta_c, w, lost, so_far):
    """For any one record, `lost` = w_1 · loss stays under the product times its weight."""
    errors, betas = inside(eps_t, eps_c, p_t), Betas(beta_t, beta_c)
    assume(beta_t > 0 and beta_c > 0 and w >= 0 and so_far > 0 and 0 <= lost <= so_far * w)
    root, product_after = member_beta(betas) ** 0.5, so_far * factor(errors, betas)
    for treated, wrong in product((0, 1), repeat=2):
        (w_next,) = update(SimpleNamespace(treatment=[treated]), [w], [wrong], betas)
        w_next /= weight_ratio(errors, betas)  # step 2a, by Eq. 12
        assert (lost / root if wrong else lost * root) <= product_after * w_next


@theorem
def test_stretch_bound_is_that_product(eps, beta, eps_t, eps_c, p_t, beta_t, beta_c):
    """The first round here has any positive factor, and stands for all earlier rounds."""
    assume(beta > 0 and beta_t > 0 and beta_c > 0)
    earlier = inside(eps, eps), Betas(beta, beta)
    last = inside(eps_t, eps_c, p_t), Betas(beta_t, beta_c)
    assert stretch_bound([earlier, last]) == stretch_bound([earlier]) * factor(*last)


@theorem
def test_the_sum_over_the_records(error, lost, weight, w_1, loss, w, so_far, slack):
    """ε_f ≤ slack · B and B ≤ product · Σ w survive one more record. With none, all are 0."""
    assume(w_1 >= 0 and loss > 0 and slack >= 1)
    if error <= slack * lost:
        assert error <= slack * (lost + w_1 * loss)
        if slack * loss >= 1:  # Eq. 14, for a record that h_f gets wrong
            assert error + w_1 <= slack * (lost + w_1 * loss)
    if lost <= so_far * weight and w_1 * loss <= so_far * w:
        assert lost + w_1 * loss <= so_far * (weight + w)
