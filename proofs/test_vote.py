"""bound.md: Eq. 2, Eq. 14 and the bound across restarts, by induction over the members."""

from itertools import product
from types import SimpleNamespace
from unittest import mock

import pytest

from uplift_ref import Betas, bound
from uplift_ref.boosting import Round
from uplift_ref.bound import log_margin, log_training_bound
from uplift_ref.ensemble import Ensemble
from uplift_ref.errors import indicators

from .logs import exact_logs, exp, log
from .setting import deciding
from .symbolic import Refuted, assume, prove, theorem

RECORDS = [SimpleNamespace(treatment=[t], y=[y]) for t, y in product((0, 1), repeat=2)]


def ensemble_of(*members):
    """Each member is its decision and its β. A restart that says "treat" lies among them."""
    rounds = [Round(deciding(h), None, Betas(beta, beta), None) for h, beta in members]
    rounds.insert(1, Round(deciding(1), None, None, "error_half"))
    return Ensemble(rounds)


def h_f(*members):
    return ensemble_of(*members).decide([[0]])[0]


def margin(record, *members):
    e = [indicators(record, [h])[0] for h, _ in members]
    return log_margin([beta for _, beta in members], e)


@theorem
def test_a_member_votes_with_the_smaller_beta(beta_t, beta_c):
    """Step 2h."""
    ((_, beta),) = Ensemble([Round(deciding(1), None, Betas(beta_t, beta_c), None)]).members()
    assert beta <= beta_t and beta <= beta_c and beta in (beta_t, beta_c)


@theorem
def test_one_more_member_joins_its_side(yes, no, beta, slack):
    """So two members, one for each decision, stand for all. An empty side has β = 1."""
    assume(yes > 0 and no > 0 and beta > 0 and slack >= 1)
    with exact_logs(slack):
        for h, two in (1, [(1, yes * beta), (0, no)]), (0, [(1, yes), (0, no * beta)]):
            three = [(1, yes), (0, no), (h, beta)]
            assert h_f(*three) == h_f(*two)
            assert all(margin(record, *three) == margin(record, *two) for record in RECORDS)


@theorem
def test_eq_2(yes, no):
    """Without a tolerance, h_f treats where the votes for it are half or more: ties included."""
    assume(yes > 0 and no > 0)
    with exact_logs():
        assert h_f((1, yes), (0, no)) == (log(1 / yes) >= log(1 / no))


def eq_14(allowed):
    def claim(yes, no, slack):
        assume(yes > 0 and no > 0 and slack >= 1)
        with exact_logs(slack):
            for members, record in product([[], [(1, yes), (0, no)]], RECORDS):
                if indicators(record, [h_f(*members)]) == [1]:
                    assert log(allowed(slack)) + margin(record, *members) >= 0

    return claim


test_eq_14 = theorem(eq_14(allowed=lambda slack: slack))


def test_eq_14_needs_the_tolerance_as_slack():
    with pytest.raises(Refuted, match="line"):
        prove(eq_14(allowed=lambda slack: 1))


@theorem
def test_the_margin_is_the_log_of_the_loss(wrong, right):
    """`wrong` is the product of the βs of the members that err, and `right` of the others."""
    assume(wrong > 0 and right > 0)
    with exact_logs():
        assert exp(log_margin([wrong, right], [1, 0])) ** 2 == right / wrong


@theorem
def test_the_bound_across_restarts_is_the_mean_loss(w, loss, w_new, loss_new):
    """The base is one record. In the step, the first record stands for all earlier ones."""
    assume(w > 0 and w_new >= 0 and loss > 0 and loss_new > 0)
    with exact_logs(), mock.patch.object(bound, "log_margin", lambda betas, e_i: log(e_i[0])):
        assert log_training_bound([w], [], [[loss]]) == log(loss)
        mean = (w * loss + w_new * loss_new) / (w + w_new)
        assert log_training_bound([w, w_new], [], [[loss, loss_new]]) == log(mean)
