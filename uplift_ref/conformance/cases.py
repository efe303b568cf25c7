"""The fixed cases. Stored vectors depend on them: add new ones, and change none."""

from collections.abc import Iterator
from itertools import cycle, product
from typing import Any

from ..experiments.datasets import MEDICAL, load
from ..rules import RULES
from ..support.options import RESTART_TESTS
from .generate import Generator, new_case
from .port import Json

_FINE = {"needs_float64": True}
_Named = Iterator[tuple[str, Json]]


def fixed_cases(level: str) -> list[Json]:
    """Simple ones first, so that the first fault is easy to read."""
    cases = {"rules": _rules, "update": _update, "tree": _tree, "run": _run, "curve": _curve}
    return [new_case(level, name, content) for name, content in cases[level]()]


def random_cases(level: str, n: int, seed: int) -> list[Json]:
    return [
        new_case(level, name, getattr(Generator(f"{level}/{name}"), level)())
        for name in (f"seed-{seed}-{k}" for k in range(n))
    ]


def _records(groups: str, y: str, x: list[Any] | None = None, **more: Any) -> Json:
    """From a letter per record (T or C), a digit per outcome, and the values of one feature."""
    X = {} if x is None else {"X": [[value] for value in x]}
    return X | {"y": list(map(int, y)), "treatment": [int(g == "T") for g in groups]} | more


def _trial(name: str) -> Json:
    """One of the medical trials, with its categories numbered in sorted order."""
    trial = load(name)
    X = [
        [f.values.index(x) if f.categorical else x for f, x in zip(trial.features, row)]
        for row in trial.X
    ]
    kinds = [feature.categorical for feature in trial.features]
    return {
        "X": X,
        "categorical": kinds,
        "y": trial.y,
        "treatment": trial.treatment,
        "X_new": X[:40],
    }


def _rules() -> _Named:
    """Every region of Theorem 2, and every border between two."""
    for rule in RULES:
        sizes = cycle([0.5, 0.25, 0.8] if rule == "adaboost" else [0.5])
        for eps_t, eps_c in product([0.2, 0.3, 0.5, 0.7, 0.9], [0.3, 0.2, 0.5, 0.7, 0.9]):
            errors = {"eps_t": eps_t, "eps_c": eps_c, "p_t": next(sizes)}
            yield f"{rule}-{eps_t}-{eps_c}", {"rule": rule} | errors
        for eps_t, eps_c in (1e-15, 0.3), (0.3, 1e-15), (0.3, 0.3000001), (0.4999999, 0.1):
            errors = {"eps_t": eps_t, "eps_c": eps_c, "p_t": 0.5}
            yield f"{rule}-{eps_t}-{eps_c}", {"rule": rule} | errors | _FINE


def _update() -> _Named:
    eight = _records("TTTTCCCC", "10101010", h=[1, 1, 0, 0] * 2, beta_t=0.5, beta_c=0.25)
    yield "every-kind-of-record", eight | {"weights": [1, 2, 3, 4, 5, 6, 9, 8]}
    yield "zero-weights", eight | {"weights": [1, 0, 0, 4, 5, 6, 0, 0]}
    yield "tiny-control-group", eight | {"weights": [1, 0, 0, 2, 1e-20, 2e-20, 0, 0]} | _FINE
    yield "tiny-errors", eight | {"weights": [1, 1e-20, 1e-20, 1, 1e-25, 1, 1, 1e-25]} | _FINE
    for k in range(12):
        yield f"mixed-{k}", Generator(f"update/{k}").update()


def _tree() -> _Named:
    def tree(x: list[Any], y: str = "1001", **more: Any) -> Json:
        """Each value of x has one treated record and one control."""
        records = _records("TC" * len(x), y, [value for value in x for _ in "TC"], max_depth=1)
        return Generator("tree").tree(**records | more)

    probes = [[0], [1], [2], [3], [4], [None]]
    yield "stump", tree([1, 3], X_new=probes)
    yield "nothing-to-gain", tree([1, 3], "1010")
    yield "no-uplift", tree([1, 1])
    yield "missing", tree([1, 3, None], "100101", X_new=probes)
    yield "only-missing-differs", tree([1, None])
    yield "categories", tree([0, 1, 2], "011001", categorical=[True], X_new=probes)
    yield "tied-thresholds", tree([1, 2, 3], "100110")
    yield "tied-columns", tree([1, 3], X=[[1, 5], [1, 5], [3, 7], [3, 7]])
    yield "zero-weights", tree([1, 2, 5], "101001", weights=[1, 1, 0, 0, 1, 1], X_new=probes)
    yield "tiny-weights", tree([1, 3], weights=[1e-200, 2e-200, 3e-200, 4e-200]) | _FINE
    yield "tiny-side", tree([1, 3], "1101", weights=[1, 1, 1, 1e-20]) | _FINE
    yield "neighbouring-floats", tree([1.0000000000000002, 1.0000000000000004]) | _FINE
    yield "huge-values", tree([1.2e308, 1.6e308]) | _FINE
    for k in range(30):
        yield f"mixed-{k}", Generator(f"tree/{k}").tree()
    for name, depth in product(MEDICAL, (1, 3)):
        yield f"{name}-depth-{depth}", Generator(name).tree(**_trial(name), max_depth=depth)


def _run() -> _Named:
    situations = {
        "two-leaves": _records("TTTTTTCCCC", "1101000110", [0, 0, 0, 1, 1, 1, 0, 1, 1, 1]),
        "error-of-one-half": _records("TTCC", "1001", [0] * 4),
        "perfect-model": _records("TCTC", "1001", [0, 0, 1, 1]),
        "rare-success": _records("TTTTTCCCCC", "1100010000", [0] * 10),
        "no-control-error": _records("TTTCC", "11000", [0] * 5),
        "every-treated-wrong": _records("TCCC", "1111", [0] * 4),
    }
    for (name, records), rule, restart in product(situations.items(), RULES, RESTART_TESTS):
        settings = {"rule": rule, "restart": restart, "max_depth": 1, "n_rounds": 3}
        yield f"{name}-{rule}-{restart}", Generator(name).run(**records, **settings)
    settings = {"rule": "adaboost", "restart": "combined", "max_depth": 1, "n_rounds": 2}
    tied = _records("CT" * 4, "01001101", [2, 1, 3, 0, 1, 3, 0, 0])
    yield "tied-votes", Generator("tied").run(**tied, **settings)
    tiny = _records("TTCCC", "11001", [0] * 5, weights=[1, 1, 1e-20, 1e-20, 1e-20])
    yield "tiny-control-group", Generator("tiny").run(**tiny, **settings) | _FINE
    for rule, restart, depth, outcomes in product(RULES, RESTART_TESTS, (1, 3), (False, True)):
        name = f"mixed-{rule}-{restart}-depth-{depth}" + ("-outcomes" if outcomes else "")
        settings = {"rule": rule, "restart": restart, "max_depth": depth, "n_rounds": 5}
        yield name, Generator(name).run(**settings, balance_outcomes=outcomes)
    for k, (name, depth) in enumerate(product(MEDICAL, (1, 3))):
        rule, rounds = list(RULES)[k % 3], 4 if "colon" in name else 20
        settings = {"rule": rule, "restart": "per_group", "max_depth": depth, "n_rounds": rounds}
        yield f"{name}-depth-{depth}", Generator(name).run(**_trial(name), **settings)


def _curve() -> _Named:
    yield "distinct-scores", _records("TTTTCC", "101001", score=[4, 3, 2, 1, 3.5, 0])
    yield "equal-scores", _records("TTTCC", "10001", score=[1] * 5)
    yield "one-record-each", _records("TC", "10", score=[0.5, 0.25])
    yield "nearly-equal-scores", _records("TTCC", "0110", score=[1, 1 + 2**-50] * 2) | _FINE
    for k in range(12):
        yield f"mixed-{k}", Generator(f"curve/{k}").curve()
    for name in MEDICAL:
        trial = _trial(name)
        score = [row[1] for row in trial["X"]]
        yield name, {"y": trial["y"], "treatment": trial["treatment"], "score": score}
