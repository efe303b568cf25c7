"""§1.2: what E-divergence trees must not depend on, and that they take the best test."""

from fractions import Fraction
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from uplift_ref import TreeLearner, Trial
from uplift_ref.divergence import Cells, gain, penalty
from uplift_ref.tree import Tree

from .strategies import betas, hit, must_hit, weighted_trials

LEARNER = TreeLearner(max_depth=3)


def grown(trial, weights):
    tree = LEARNER.fit(trial, weights)
    hit("deep_trees", any(branch.split for branch in tree.branches))
    return tree


def pick(trial, records):
    return Trial(*([column[i] for i in records] for column in (trial.X, trial.y, trial.treatment)))


def by_definition(records, depth, least, penalise):
    """A tree from trying every test on the records (x, y, treated, w), one at a time."""

    def cells(part):
        pairs = (1, 0), (1, 1), (0, 0), (0, 1)
        return Cells(*(sum(w for _, y, t, w in part if (t, y) == pair) for pair in pairs))

    t0, t1, c0, c1 = cells(records)
    uplift, options = t1 / (t0 + t1) - c1 / (c0 + c1), []
    for j in range(len(records[0][0]) if depth else 0):
        values = sorted({x[j] for x, *_ in records} - {None})
        if values and isinstance(values[0], str):
            tests = [("==", v, v.__eq__) for v in values]
        else:
            middles = [(low + high) / 2 for low, high in pairwise(values)]
            tests = [("<=", t, t.__ge__) for t in middles]
        for operator, value, passes in tests:
            yes = [r for r in records if r[0][j] is not None and passes(r[0][j])]
            no = [r for r in records if r[0][j] is None or not passes(r[0][j])]
            if all(sum(r[2] == t for r in side) >= least for side in (yes, no) for t in (0, 1)):
                divisor = penalty(cells(yes), cells(no)) if penalise else 1
                options.append(
                    (gain(cells(yes), cells(no)) / divisor, (j, operator, value), yes, no)
                )
    best = max((option[0] for option in options), default=0)
    if best <= 0:
        return Tree(uplift)
    hit("ties", sum(option[0] == best for option in options) > 1)
    _, split, yes, no = next(option for option in options if option[0] == best)
    hit("categorical" if split[1] == "==" else "numeric")
    return Tree(
        uplift, split, tuple(by_definition(p, depth - 1, least, penalise) for p in (yes, no))
    )


@must_hit(numeric=50, categorical=10, ties=10)
@given(weighted_trials(), st.sampled_from([1, 1, 2]), st.booleans())
def test_the_learner_grows_the_tree_that_the_definition_gives(case, least, penalise):
    """Every test and every leaf, with ==, against `gain` and `penalty` tried test by test."""
    trial, weights = case
    records = [r for r in zip(trial.X, trial.y, trial.treatment, weights) if r[3]]
    expected = by_definition(records, 3, least, penalise)
    for shortlist in True, False:
        assert TreeLearner(3, least, penalise, shortlist).fit(trial, weights) == expected


@must_hit(deep_trees=30)
@given(weighted_trials(), st.randoms(use_true_random=True))
def test_row_order_does_not_change_a_tree(case, rng):
    """Exactly in fractions; in floats, the same tests and the same scores."""
    trial, weights = case
    order = rng.sample(range(len(weights)), len(weights))
    shuffled = pick(trial, order)
    assert LEARNER.fit(shuffled, [weights[i] for i in order]) == grown(trial, weights)
    in_floats = LEARNER.fit(shuffled, [float(weights[i]) / 7 for i in order])
    assert in_floats.score(trial.X) == LEARNER.fit(trial, weights).score(trial.X)


@must_hit(deep_trees=30)
@given(weighted_trials(), betas, st.sampled_from([1e-200, 0.1, 1e200]))
def test_scaling_all_weights_does_not_change_a_tree(case, exact_scale, float_scale):
    """Also where step 2b calls the learner, with no rescaling on the way in."""
    trial, weights = case
    tree = grown(trial, weights)
    assert LEARNER(trial, [w * exact_scale for w in weights]) == tree
    assert LEARNER(trial, [float(w) * float_scale for w in weights]).score(trial.X) == tree.score(
        trial.X
    )


@must_hit(deep_trees=30, zero_weights=50)
@given(weighted_trials())
def test_whole_weights_equal_repeated_rows(case):
    """A weight of 0 is then a row left out."""
    trial, weights = case
    hit("zero_weights", 0 in weights)
    repeated = pick(trial, [i for i, w in enumerate(weights) for _ in range(int(w))])
    assert LEARNER.fit(repeated, [Fraction(1)] * len(repeated.y)) == grown(trial, weights)


@must_hit(deep_trees=30)
@given(weighted_trials())
def test_swapping_the_groups_negates_the_leaf_scores(case):
    """The gain and the penalty are symmetric in the groups, so the tests stay."""

    def negated(tree):
        return Tree(-tree.uplift, tree.split, tuple(map(negated, tree.branches)))

    trial, weights = case
    swapped = Trial(trial.X, trial.y, trial.control)
    assert LEARNER.fit(swapped, weights) == negated(grown(trial, weights))
