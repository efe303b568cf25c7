"""The cases. Stored vectors depend on the small fixed ones: add new ones, and change none."""

from collections.abc import Iterator
from functools import cache
from itertools import cycle, product
from typing import Any

from ..experiments.datasets import MEDICAL, load
from ..rules import RULES
from ..support.options import RESTART_TESTS
from . import large
from .generate import FINE, Generator, Planned, new_case, rungs
from .own import encoded
from .port import Json
from .sizes import is_large

_MOST_LARGE = 40  # among a level's random cases
_TRIAL = "a mistake that shows only on real data"
_MIXED = "a mistake where ties, missing values, categories and unequal weights meet"
# Values that programs like to use for "missing" or "none yet".
_MAGIC = [-9999, -999, -128, -99, -1, 0, 127, 255, 999, 9999, 32_767, 65_535]
_EXTREME = [3.4028234663852886e38, 1e30, 2**53, 2**31, 2**31 - 1, 2**24 + 1, 2**24, 1e-300]


def fixed_cases(level: str) -> list[Json]:
    """The small ones. Simple ones come first, so that the first fault is easy to read."""
    return [new_case(level, name, content) for name, _, content in _planned(level)]


def large_cases(level: str) -> list[Json]:
    return [new_case(level, name, content) for name, _, content in large.planned(level)]


def random_cases(level: str, n: int, seed: int, quick: bool = False) -> list[Json]:
    """One in four is large, unless `quick`."""
    cases = []
    for k in range(n):
        name = f"seed-{seed}-{k}"
        g = Generator(f"{level}/{name}")
        if k % 4 == 1 and k < 4 * _MOST_LARGE and level != "rules" and not quick:
            cases.append(new_case(level, f"large-{name}", g.large(level)))
        else:
            cases.append(new_case(level, name, getattr(g, level)()))
    return cases


def purpose(case: Json) -> str | None:
    """The mistake that a fixed case is there to catch."""
    return _purposes(case["level"], is_large(case)).get(case["id"])


@cache
def _purposes(level: str, of_large: bool) -> dict[str, str]:
    planned = large.planned(level) if of_large else _planned(level)
    return {f"{level}/{name}": catches for name, catches, _ in planned}


def _planned(level: str) -> Iterator[Planned]:
    return {"rules": _rules, "update": _update, "tree": _tree, "run": _run, "curve": _curve}[
        level
    ]()


def _records(groups: str, y: str, x: list[Any] | None = None, **more: Any) -> Json:
    """From a letter per record (T or C), a digit per outcome, and the values of one feature."""
    X = {} if x is None else {"X": [[value] for value in x]}
    return X | {"y": list(map(int, y)), "treatment": [int(g == "T") for g in groups]} | more


def _trial(name: str) -> Json:
    data = encoded(load(name))
    return data | {"X_new": data["X"][:40]}


def _rules() -> Iterator[Planned]:
    """Every region of Theorem 2, and every border between two."""
    for rule in RULES:
        sizes = cycle([0.5, 0.25, 0.8] if rule == "adaboost" else [0.5])
        for eps_t, eps_c in product([0.2, 0.3, 0.5, 0.7, 0.9], [0.3, 0.2, 0.5, 0.7, 0.9]):
            errors = {"eps_t": eps_t, "eps_c": eps_c, "p_t": next(sizes)}
            catches = "a wrong formula, or the two groups swapped"
            if rule == "balanced":
                catches = "a missing or wrong branch of Eq. 21"
                if eps_t == eps_c != 0.5:
                    catches = "Eq. 21 copied with its misprint, < for <="
            yield f"{rule}-{eps_t}-{eps_c}", catches, {"rule": rule} | errors
        for eps_t, eps_c in (1e-15, 0.3), (0.3, 1e-15), (0.3, 0.3000001), (0.4999999, 0.1):
            errors = {"eps_t": eps_t, "eps_c": eps_c, "p_t": 0.5}
            catches = "errors that are clipped, smoothed or rounded"
            yield f"{rule}-{eps_t}-{eps_c}", catches, {"rule": rule} | errors | FINE


def _update() -> Iterator[Planned]:
    def eight(*weights: float) -> Json:
        step: Json = {
            "h": [1, 1, 0, 0] * 2,
            "beta_t": 0.5,
            "beta_c": 0.25,
            "weights": list(weights),
        }
        return _records("TTTTCCCC", "10101010", **step)

    catches = "right and wrong swapped in a group, or the other group's beta"
    yield "every-kind-of-record", catches, eight(1, 2, 3, 4, 5, 6, 9, 8)
    yield "zero-weights", "a weight of 0 that does not stay 0", eight(1, 0, 0, 4, 5, 6, 0, 0)
    tiny = eight(1, 0, 0, 2, 1e-20, 2e-20, 0, 0) | FINE
    yield "tiny-control-group", "p_c found as 1 - p_t", tiny
    tiny = eight(1, 1e-20, 1e-20, 1, 1e-25, 1, 1, 1e-25) | FINE
    yield "tiny-errors", "the wrong weight found as the whole less the right", tiny
    for k in range(12):
        yield (
            f"mixed-{k}",
            "a mistake with unequal groups and weights",
            Generator(f"update/{k}").update(),
        )


def _one_column(x: list[Any], y: str = "1001", **more: Any) -> Json:
    """Each value of x has one treated record and one control."""
    records = _records("TC" * len(x), y, [value for value in x for _ in "TC"], max_depth=1)
    return Generator("tree").tree(**records | more)


def _tree() -> Iterator[Planned]:
    tree, probes = _one_column, [[0], [1], [2], [3], [4], [None]]
    yield "stump", "a threshold that is not midway, or < for <=", tree([1, 3], X_new=probes)
    yield "nothing-to-gain", "a split without a positive gain", tree([1, 3], "1010")
    yield "no-uplift", "an uplift of 0 that treats", tree([1, 1])
    yield "missing", "a missing value that passes", tree([1, 3, None], "100101", X_new=probes)
    yield "only-missing-differs", "a test for missing values", tree([1, None])
    labels = tree([0, 1, 2], "011001", categorical=[True], X_new=probes)
    yield "categories", "categories read as numbers, or an unseen one that passes", labels
    yield "tied-thresholds", "a tie that gives no test", tree([1, 2, 3], "100110")
    twins = tree([1, 3], X=[[1, 5], [1, 5], [3, 7], [3, 7]])
    yield "tied-columns", "one column's number with another's threshold", twins
    absent = tree([1, 2, 5], "101001", weights=[1, 1, 0, 0, 1, 1], X_new=probes)
    yield "zero-weights", "a threshold from a record of weight 0", absent
    tiny = tree([1, 3], weights=[1e-200, 2e-200, 3e-200, 4e-200]) | FINE
    yield "tiny-weights", "smoothing, a least weight, or a product of weights", tiny
    tiny = tree([1, 3], "1101", weights=[1, 1, 1, 1e-20]) | FINE
    yield "tiny-side", "a side found as the node less the other side", tiny
    close = tree([1.0000000000000002, 1.0000000000000004]) | FINE
    yield "neighbouring-floats", "a midpoint that rounds up, or features in float32", close
    yield "huge-values", "a midpoint that overflows", tree([1.2e308, 1.6e308]) | FINE
    for k in range(30):
        yield f"mixed-{k}", _MIXED, Generator(f"tree/{k}").tree()
    for name, depth in product(MEDICAL, (1, 3)):
        yield f"{name}-depth-{depth}", _TRIAL, Generator(name).tree(**_trial(name), max_depth=depth)
    yield from _special_values()
    yield from _subtractions()


def _special_values() -> Iterator[Planned]:
    tree = _one_column
    yield "depth-0", "a test at max_depth 0", tree([1, 3], max_depth=0, X_new=[])
    yield "signed-zeros", "-0.0 and 0.0 as two values", tree([-0.0, 0.0], X_new=[[0.0]])
    zero = tree([-1, 1, 5], "011010", X_new=[[0.0], [-0.0]])
    yield "threshold-0", "-0.0 or 0.0 on the wrong side of a threshold of 0", zero
    zero = tree([-0.0, 0, 2], "101001", categorical=[True], X_new=[[0], [-0.0]])
    yield "signed-zero-category", "-0.0 and 0 as two categories", zero
    huge = tree([1, 3], weights=[1e300, 2e300, 3e300, 4e300]) | FINE
    yield "huge-weights", "a product of weights that overflows", huge
    largest = 1.7976931348623157e308
    for name, values, as_labels, more in (
        ("magic-numbers", _MAGIC, False, {}),
        ("magic-categories", _MAGIC, True, {}),
        ("extreme-numbers", [-largest, largest, *_EXTREME, *(-x for x in _EXTREME)], False, FINE),
        ("extreme-categories", [-(2**15) - 1, 2**16, 2**24, 2**24 + 1], True, FINE),
    ):
        # All uplifts differ, so the tree must tell each value from the others, and from null.
        column = [*sorted(values), None]
        data = rungs(column, [(k + 1) / 32 for k in range(len(column))])
        content = Generator(name).tree(**data, categorical=[as_labels], max_depth=len(column))
        yield name, "a real value that is taken for missing, or loses digits", content | more


def _subtractions() -> Iterator[Planned]:
    """One control of weight 1e-20 is all that a side has of its group."""
    X = [[0, 0], [1, 0], [1, 1]]
    for name, heavy in ("sibling", 4), ("light-sibling", 0.25):
        for flip in 0, 1:
            rows = [[a ^ flip, b] for a, b in X for _ in "TC"]
            weights = [heavy, heavy, 1, 1e-20, 1, 1]
            content = _one_column([0] * 3, "011101", X=rows, weights=weights, max_depth=2) | FINE
            yield (
                f"{name}-{flip}",
                "a child's sums found as its parent's less its sibling's",
                content,
            )
    for name, x, weights, more in (
        ("tiny-yes-side", [3, 1], [1, 1, 1, 1e-20], {}),
        ("tiny-category-rest", [1, 3], [1, 1, 1, 1e-20], {"categorical": [True]}),
    ):
        content = _one_column(x, "1101", weights=weights, **more) | FINE
        yield name, "a side found as the node less the other side", content
    for name, last in ("tiny-missing", None), ("tiny-zeros", 0):
        content = _one_column([-3, -1, last], "111101", weights=[1, 1, 1, 0, 1, 1e-20]) | FINE
        yield name, "the bin of missing values or of zeros found as the node less the rest", content


def _run() -> Iterator[Planned]:
    two_leaves = _records("TTTTTTCCCC", "1101000110", [0, 0, 0, 1, 1, 1, 0, 1, 1, 1])
    for name, catches, records in (
        ("two-leaves", "a wrong start, update or restart with unequal groups", two_leaves),
        ("error-of-one-half", "an error of 1/2 let through", _records("TTCC", "1001", [0] * 4)),
        ("perfect-model", "an error of 0 let through", _records("TCTC", "1001", [0, 0, 1, 1])),
        ("rare-success", "the other restart test", _records("TTTTTCCCCC", "1100010000", [0] * 10)),
        ("no-control-error", "a beta of 0 or 1 let through", _records("TTTCC", "11000", [0] * 5)),
        ("every-treated-wrong", "a division by 0 in a beta", _records("TCCC", "1111", [0] * 4)),
    ):
        for rule, restart in product(RULES, RESTART_TESTS):
            settings = {"rule": rule, "restart": restart, "max_depth": 1, "n_rounds": 3}
            yield f"{name}-{rule}-{restart}", catches, Generator(name).run(**records, **settings)
    settings = {"rule": "adaboost", "restart": "combined", "max_depth": 1, "n_rounds": 2}
    tied = _records("CT" * 4, "01001101", [2, 1, 3, 0, 1, 3, 0, 0])
    yield "tied-votes", "a tied vote that does not treat", Generator("tied").run(**tied, **settings)
    tiny = _records("TTCCC", "11001", [0] * 5, weights=[1, 1, 1e-20, 1e-20, 1e-20])
    content = Generator("tiny").run(**tiny, **settings) | FINE
    yield "tiny-control-group", "p_c found as 1 - p_t, or a floor far above 1e-300", content
    for rule, restart, depth, outcomes in product(RULES, RESTART_TESTS, (1, 3), (False, True)):
        name = f"mixed-{rule}-{restart}-depth-{depth}" + ("-outcomes" if outcomes else "")
        settings = {"rule": rule, "restart": restart, "max_depth": depth, "n_rounds": 5}
        yield name, _MIXED, Generator(name).run(**settings, balance_outcomes=outcomes)
    for k, (name, depth) in enumerate(product(MEDICAL, (1, 3))):
        rule, rounds = list(RULES)[k % 3], 4 if "colon" in name else 20
        settings = {"rule": rule, "restart": "per_group", "max_depth": depth, "n_rounds": rounds}
        yield f"{name}-depth-{depth}", _TRIAL, Generator(name).run(**_trial(name), **settings)
    for name, catches, tree in _special_values():  # a run may lay its data out in another way
        if name.startswith(("signed", "magic")):
            yield name, catches, Generator(name).run(**tree, n_rounds=1)
    for name, catches, tree in _subtractions():
        yield name, catches, Generator(name).run(**tree, rule="adaboost", n_rounds=1)


def _curve() -> Iterator[Planned]:
    distinct = _records("TTTTCC", "101001", score=[4, 3, 2, 1, 3.5, 0])
    yield "distinct-scores", "both groups ranked together, or the diagonal left in", distinct
    yield "equal-scores", "ties that are not one segment", _records("TTTCC", "10001", score=[1] * 5)
    yield "one-record-each", "a curve without its ends", _records("TC", "10", score=[0.5, 0.25])
    close = _records("TTCC", "0110", score=[1, 1 + 2**-50] * 2) | FINE
    yield "nearly-equal-scores", "scores that are rounded, or tie within a tolerance", close
    for k in range(12):
        yield (
            f"mixed-{k}",
            "a mistake with ties and unequal groups",
            Generator(f"curve/{k}").curve(),
        )
    for name in MEDICAL:
        trial = _trial(name)
        score = [row[1] for row in trial["X"]]
        yield name, _TRIAL, {"y": trial["y"], "treatment": trial["treatment"], "score": score}
    zeros = _records("TTTCC", "10001", score=[0.0, -0.0, -1, -0.0, 0.0])
    yield "signed-zeros", "-0.0 and 0.0 as two scores", zeros
    score = [*_MAGIC, *_EXTREME, -1e308, 1e308, -1.7976931348623157e308, 1.7976931348623157e308]
    magic = _records("TTC" * 8, "10" * 12, score=score) | FINE
    yield "magic-scores", "a real score that is taken for the start or the end", magic
