"""The cases. Stored vectors depend on the small fixed ones: add new ones, and change none."""

from collections.abc import Iterator
from functools import cache
from itertools import cycle, product

from ..experiments.datasets import MEDICAL, load
from ..rules import RULES
from ..support.options import RESTART_TESTS
from . import corners, large
from .corners import EXTREME, LARGEST, MAGIC, lettered, one_column
from .generate import FINE, Generator, Planned, new_case
from .own import encoded
from .port import Json
from .sizes import is_large

_MOST_LARGE = 40  # among a level's random cases
_TRIAL = "a mistake that shows only on real data"
_MIXED = "a mistake where ties, missing values, categories and unequal weights meet"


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
    makers = {"rules": _rules, "update": _update, "tree": _tree, "run": _run, "curve": _curve}
    return makers[level]()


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
        return lettered("TTTTCCCC", "10101010", **step)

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


def _tree() -> Iterator[Planned]:
    tree, probes = one_column, [[0], [1], [2], [3], [4], [None]]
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
    yield from corners.trees()


def _run() -> Iterator[Planned]:
    two_leaves = lettered("TTTTTTCCCC", "1101000110", [0, 0, 0, 1, 1, 1, 0, 1, 1, 1])
    for name, catches, records in (
        ("two-leaves", "a wrong start, update or restart with unequal groups", two_leaves),
        ("error-of-one-half", "an error of 1/2 let through", lettered("TTCC", "1001", [0] * 4)),
        ("perfect-model", "an error of 0 let through", lettered("TCTC", "1001", [0, 0, 1, 1])),
        ("rare-success", "the other restart test", lettered("TTTTTCCCCC", "1100010000", [0] * 10)),
        ("no-control-error", "a beta of 0 or 1 let through", lettered("TTTCC", "11000", [0] * 5)),
        ("every-treated-wrong", "a division by 0 in a beta", lettered("TCCC", "1111", [0] * 4)),
    ):
        for rule, restart in product(RULES, RESTART_TESTS):
            settings = {"rule": rule, "restart": restart, "max_depth": 1, "n_rounds": 3}
            yield f"{name}-{rule}-{restart}", catches, Generator(name).run(**records, **settings)
    settings = {"rule": "adaboost", "restart": "combined", "max_depth": 1, "n_rounds": 2}
    tied = lettered("CT" * 4, "01001101", [2, 1, 3, 0, 1, 3, 0, 0])
    yield "tied-votes", "a tied vote that does not treat", Generator("tied").run(**tied, **settings)
    tiny = lettered("TTCCC", "11001", [0] * 5, weights=[1, 1, 1e-20, 1e-20, 1e-20])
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
    yield from corners.runs()


def _curve() -> Iterator[Planned]:
    distinct = lettered("TTTTCC", "101001", score=[4, 3, 2, 1, 3.5, 0])
    yield "distinct-scores", "both groups ranked together, or the diagonal left in", distinct
    yield "equal-scores", "ties that are not one segment", lettered("TTTCC", "10001", score=[1] * 5)
    yield "one-record-each", "a curve without its ends", lettered("TC", "10", score=[0.5, 0.25])
    close = lettered("TTCC", "0110", score=[1, 1 + 2**-50] * 2) | FINE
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
    zeros = lettered("TTTCC", "10001", score=[0.0, -0.0, -1, -0.0, 0.0])
    yield "signed-zeros", "-0.0 and 0.0 as two scores", zeros
    score = [*MAGIC, *EXTREME, -1e308, 1e308, -LARGEST, LARGEST]
    magic = lettered("TTC" * 8, "10" * 12, score=score) | FINE
    yield "magic-scores", "a real score that is taken for the start or the end", magic
