"""all-three.md"""

from uplift_ref import Betas, rules
from uplift_ref.bound import factor
from uplift_ref.errors import weighted_errors

from .setting import HALF, TRIAL, E, after, inside, weights_with
from .symbolic import assume, theorem


@theorem
def test_a_pair_has_all_three_only_if(eps_t, eps_c, beta_t, beta_c):
    """Balanced forgetting is the only pair that balances and forgets."""
    errors, betas = inside(eps_t, eps_c), Betas(beta_t, beta_c)
    assume(beta_t > 0 and beta_c > 0)
    assume(after(errors, betas).p_t == HALF and after(errors, betas).eps == HALF)
    assert betas == rules.balanced_forgetting(errors)


@theorem
def test_balanced_forgetting_keeps_the_bound_exactly_if(eps_t, eps_c):
    errors, (S, L) = inside(eps_t, eps_c), sorted([eps_t, eps_c])
    assume(L < HALF)
    assert (factor(errors, rules.balanced_forgetting(errors)) <= 1) == (L**2 <= S * (1 - L))


def keeps_the_step_of_eq_15(errors, following, root, f):
    """w · β^(½ − e) ≤ f · w′ for all four records, where root is √β."""
    records = zip(weights_with(errors), following, E)
    return all((w / root if wrong else w * root) <= f * w_next for w, w_next, wrong in records)


@theorem
def test_an_update_of_another_shape_has_all_three_at_more_errors(S, L):
    """It raises the wrong records and leaves the right ones, with β = L/(1 − S)."""
    errors = inside(S, L)
    assume(S <= L < HALF)
    raised = [w * by for w, by in zip(weights_with(errors), [1, (1 - L) / S, 1, (1 - S) / L])]
    following, root = [w / sum(raised) for w in raised], (L / (1 - S)) ** 0.5
    found, f = weighted_errors(TRIAL, following, E), (2 - S - L) * root
    assert found.p_t == found.eps == HALF
    assert keeps_the_step_of_eq_15(errors, following, root, f)
    assert (f <= 1) == (L * (1 - S) <= (1 - L) ** 2)


@theorem
def test_no_update_of_any_shape_has_a_smaller_factor(S, L, wrong_t, root, f):
    """All next weights that balance and forget have this form."""
    errors = inside(S, L)
    assume(S <= L < HALF and 0 < wrong_t < HALF and root > 0)
    following = [HALF - wrong_t, wrong_t, wrong_t, HALF - wrong_t]
    assume(keeps_the_step_of_eq_15(errors, following, root, f))
    assert f > 0 and f**2 >= (2 - S - L) ** 2 * L / (1 - S)
