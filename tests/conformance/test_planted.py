"""Mistakes planted in the NumPy port are caught and blamed; correct variations pass."""

import os
from functools import cache

import pytest

from tests.support import ROOT
from uplift_ref.conformance import check
from uplift_ref.conformance.cases import random_cases
from uplift_ref.conformance.diagnosis import narrow_down
from uplift_ref.conformance.port import LEVELS
from uplift_ref.conformance.verify import all_cases, verify

SOURCE = (ROOT / "tutorials" / "numpy_port.py").read_text("utf-8")

# name: (the levels that must catch it, the step to blame, the right text, the wrong text)
MISTAKES = {
    "control label not flipped": ("update run", "2c", "h == y, h != y", "h == y, h == y"),
    "error over all weight": ("update run", "2c", "wrong_t / total_t", "wrong_t / sums.sum()"),
    "groups' errors averaged": ("update", "2c", "p_t * eps_t + p_c * eps_c", "(eps_t + eps_c) / 2"),
    "p_c by subtraction": ("update", "2c", "total_c / (total_t + total_c)", "1 - p_t"),
    "max for min": ("run", "2h", "min(beta_t, beta_c)", "max(beta_t, beta_c)"),
    "Theorem 2 as printed": ("rules", "2d", "if eps_c <= eps_t < 0.5", "if eps_c < eps_t < 0.5"),
    "no branches above one half": ("rules", "2d", " or 0.5 < eps_c < eps_t", ""),
    "betas swapped": (
        "rules run",
        "2d",
        "eps_c / (1 - eps_t), eps_t / (1 - eps_c)",
        "eps_t / (1 - eps_c), eps_c / (1 - eps_t)",
    ),
    "wrong records reweighted": (
        "update run",
        "2f",
        "right, w * factor, w",
        "right, w, w * factor",
    ),
    "control scaled by beta_t": ("update run", "2g", "FLOAT(beta_c))", "FLOAT(beta_t))"),
    "no rebalancing after a restart": (
        "run",
        "2e(i)",
        "if starts_balanced else w  # 2e",
        "if False else w  # 2e",
    ),
    "restart from current weights": ("run", "2e(i)", "initial[alive] * -np", "w[alive] * -np"),
    "draws used again": ("run", "2e(i)", "used += len(draws)", "used += 0"),
    "uniform restart weights": ("run", "2e(i)", "-np.log1p(-draws)", "draws"),
    "only the combined error tested": (
        "run",
        "2e",
        '(eps_t, eps_c) if restart == "per_group"',
        "(eps,) if restart",
    ),
    "error of 0 let through": ("run", "2e", "e != 0 and ", ""),
    "beta of 1 let through": ("run", "2e", "keep and exceeds(1, beta)", "keep"),
    "every rule starts balanced": ("run", "1", 'rule != "adaboost"', "True"),
    "outcomes not balanced": ("run", "1", "if balance_outcomes and", "if False and"),
    "< for <=": ("tree", "2b", "else x <= value", "else x < value"),
    "missing passes the test": ("tree", "2b", "else x <= value", "else ~(x > value)"),
    "penalty left out": ("tree run", "2b", "gain / penalty", "gain"),
    "unweighted leaves": (
        "tree run",
        "2b",
        "float(uplift(node))",
        "float(uplift(np.bincount(2 * treated[rows] + y[rows], None, 4)))",
    ),
    "threshold at the lower value": ("tree run", "2b", "low / 2 + high / 2", "low"),
    "midpoint overflows": ("tree", "2b", "low / 2 + high / 2", "(low + high) / 2"),
    "no side by subtraction": (
        "tree",
        "2b",
        "above[:, 1:-1], node",
        "node[:, None] - below[:, :-1], node",
    ),
    "split without gain": ("tree", "2b", "not exceeds(best, 0)", "best == -np.inf"),
    "one level too deep": ("tree run", "2b", "levels_left == 0", "levels_left < 0"),
    "zero uplift treated": (
        "tree",
        "2b",
        "exceeds(leaf_uplifts(tree, X, categorical), 0)",
        "leaf_uplifts(tree, X, categorical) >= 0",
    ),
    "half votes": ("run", "output", "votes = -np.log(", "votes = -0.5 * np.log("),
    "tied vote not treated": (
        "run",
        "output",
        "~exceeds(votes.sum() / 2, scores)",
        "scores > votes.sum() / 2",
    ),
    "empty ensemble treats all": ("run", "output", "(treat & bool(members))", "treat"),
    "restarts not listed": (
        "run",
        "2",
        "    return initial, rounds",
        '    return initial, [r for r in rounds if not r["restart"]]',
    ),
    "tied scores not merged": (
        "curve",
        "curve",
        "_, run = np.unique(-score[group], return_inverse=True)",
        'run = np.argsort(np.argsort(-score[group], kind="stable"))',
    ),
    "diagonal not subtracted": ("curve", "curve", "area - gains[-1] / 2", "area"),
}

# name: (a word of the remark, the text, another correct text)
VARIATIONS = {
    "last tied column": ("tie", "j = min(k for", "j = max(k for"),
    "last tied threshold": ("tie", "scores)][0])", "scores)][-1])"),
    "sums in reverse": ("rounding", "treated + right, w,", "treated[::-1] + right[::-1], w[::-1],"),
    "weights at another scale": ("rounding", "w = w / w.sum()", "w = 1000 * w / w.sum()"),
    "wrong records scaled up": (
        "rounding",
        "np.where(right, w * factor, w)",
        "np.where(right, w * factor, w) / beta_t",
    ),
}


@cache
def edited(old, new):
    assert SOURCE.count(old) == 1
    names = {}
    exec(SOURCE.replace(old, new), names)
    return names["answer"]


@cache
def cases_of(level):
    return all_cases([level], quick=True)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", MISTAKES)
def test_a_planted_mistake_is_blamed_on_its_step(name):
    levels, step, old, new = MISTAKES[name]
    for level in levels.split():
        report = verify(lambda cases: map(edited(old, new), cases), cases_of(level))
        assert report.exit_status == 1
        assert report.failure[1].blame.step == step, str(report)


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_correct_variation_passes_with_a_remark(name):
    word, old, new = VARIATIONS[name]
    report = check(edited(old, new), quick=True)
    assert report["exit_status"] == 0
    assert any(word in remark for remark in report["remarks"])


def test_the_numpy_port_passes_fresh_cases_and_imports_nothing_of_ours():
    """With its ties broken the other way."""
    assert "uplift_ref" not in SOURCE
    port = edited("scores)][0])", "scores)][-1])")
    report = check(port, random=8, seed=1, quick=True)
    assert report["seed"] == 1
    assert report["levels"]["run"]["passed"] == len(all_cases(["run"], quick=True)) + 8
    half_large = [case for level in LEVELS for case in random_cases(level, 2, seed=1)]
    assert check(port, cases=half_large)["exit_status"] == 0


@pytest.mark.skipif("SLOW_TESTS" not in os.environ, reason="set SLOW_TESTS=1, as .ci/run does")
def test_other_ties_pass_every_large_case():
    """They send the large runs down other paths."""
    report = check(edited("scores)][0])", "scores)][-1])"), random=8, seed=1)
    assert report["conforms"] and report["seed"] == 1
    assert report["levels"]["run"]["passed"] == len(all_cases(["run"])) + 8


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_float32_needs_the_looser_tolerance_and_is_not_said_to_conform_in_full():
    port = edited("FLOAT = np.float64", "FLOAT = np.float32")
    with pytest.raises(AssertionError, match="does not conform"):
        check(port, levels=["rules"])
    report = check(port, tolerance=1e-4, quick=True)
    assert [level["status"] for level in report["levels"].values()] == ["passed"] * len(LEVELS)
    assert report["left_out"] > 0 and not report["conforms"]


def test_the_looser_tolerance_still_catches_a_mistake():
    with pytest.raises(AssertionError, match="step 2b"):
        check(edited("gain / penalty", "gain"), levels=["run"], tolerance=1e-4, quick=True)


def test_a_fault_on_a_real_trial_is_narrowed_down_to_a_few_records():
    def port(cases):
        return map(edited("FLOAT(beta_c))", "FLOAT(beta_t))"), cases)

    report = verify(port, [c for c in cases_of("run") if c["id"] == "run/veteran-depth-3"])
    narrow_down(port, report)
    case, fault = report.failure
    assert len(case["y"]) <= 12 and case["n_rounds"] == fault.round
    assert verify(port, [case]).failure[1].blame.step == "2g"
