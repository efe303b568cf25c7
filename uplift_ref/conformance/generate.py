"""Cases from a seed. Only `random()` is drawn on, so every Python makes the same ones."""

import random
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ..rules import RULES
from ..support.options import RESTART_TESTS
from .port import PROTOCOL, Json

T = TypeVar("T")
Planned = tuple[str, str, Json]  # a case's name, the mistake that it is there to catch, its content
FINE = {"needs_float64": True}
_MOST_WORK = 60_000  # in a large random case: rows times columns, levels and rounds


def new_case(level: str, name: str, content: Json) -> Json:
    return {"protocol": PROTOCOL, "id": f"{level}/{name}", "level": level} | content


def rungs(values: Iterable[Any], uplifts: Iterable[float]) -> Json:
    """One column. Each value has a treated success, a treated failure and a control failure,
    weighted to give it its uplift.
    """
    X = [[value] for value in values]
    return {
        "X": [row for row in X for _ in range(3)],
        "y": [1, 0, 0] * len(X),
        "treatment": [1, 1, 0] * len(X),
        "weights": [w for u in uplifts for w in (u, 1 - u, 1)],
        "X_new": X,
    }


class Generator:
    """A level's method gives the content of one case; arguments replace what it would draw."""

    def __init__(self, seed: str) -> None:
        self.uniform = random.Random(seed).random

    def rules(self) -> Json:
        eps_t = self._share()
        eps_c = self.pick([self._share(), self._share(), self._share(), eps_t, 0.5])
        rule = self.pick(list(RULES))
        p_t = self._share() if rule == "adaboost" else 0.5
        return {"rule": rule, "eps_t": eps_t, "eps_c": eps_c, "p_t": p_t}

    def update(self) -> Json:
        records = self._records()
        betas = {name: 1.5 * self._share() for name in ("beta_t", "beta_c")}
        return records | {"h": [self.pick([0, 1]) for _ in records["y"]]} | betas

    def tree(self, **given: Any) -> Json:
        """Few distinct values, so that tests tie; and new rows that lie on the thresholds."""
        if "X" not in given:
            records = self._records()
            categorical = [self.uniform() < 0.3 for _ in range(self.pick([1, 2, 3, 3]))]
            values = [0, 1, 2, 4, 7, -3][: self.pick([3, 4, 6])] * 2 + self.pick([[], [None]])
            X = [[self.pick(values) for _ in categorical] for _ in records["y"]]
            between = [None, -3, -1.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5.5, 7, 9]
            probes = [
                [self.pick([None, 0, 1, 2, 9] if c else between) for c in categorical] for _ in X
            ]
            given = {"X": X, "categorical": categorical, **records, "X_new": probes} | given
        defaults: Json = {
            "categorical": [False] * len(given["X"][0]),
            "weights": [1] * len(given["X"]),
            "max_depth": self.pick([1, 1, 2, 3, 3]),
            "X_new": given["X"],
        }
        return given | {key: value for key, value in defaults.items() if key not in given}

    def run(self, **given: Any) -> Json:
        drawn: Json = {
            "rule": self.pick(list(RULES)),
            "restart": self.pick(RESTART_TESTS),
            "balance_outcomes": "X" not in given and self.uniform() < 0.25,
            "n_rounds": 6,
        }
        case = drawn | self.tree(**given)
        return case | {
            "uniforms": [self._share() for _ in range(case["n_rounds"] * len(case["y"]))]
        }

    def curve(self) -> Json:
        records, values = (
            self._records(),
            [self._share() - 0.5 for _ in range(self.pick([2, 4, 50]))],
        )
        del records["weights"]
        return records | {"score": [self.pick(values) for _ in records["y"]]}

    def large(self, level: str) -> Json:
        """Continuous data, with each size drawn evenly on a logarithmic scale."""
        if level == "rules":
            return self.rules()
        n = self._size(50, 20_000)
        width = self._size(1, min(300, _MOST_WORK // n))
        depth = self._size(1, min(12, _MOST_WORK // (n * width)))
        data = self.continuous(n, width)
        records = {key: data[key] for key in ("y", "treatment")}
        if level == "update":
            step = {"weights": data["weights"], "h": [self.pick([0, 1]) for _ in range(n)]}
            return self.update() | records | step | FINE
        if level == "curve":
            return records | {"score": [self.uniform() - 0.5 for _ in range(n)]} | FINE
        if level == "tree":
            return self.tree(**data, max_depth=depth) | FINE
        rounds = self._size(1, min(300, _MOST_WORK // (n * width * depth)))
        return self.run(**data, max_depth=depth, n_rounds=rounds) | FINE

    def continuous(self, n: int, width: int) -> Json:
        """Some values are missing and some weights 0. Every third column is categorical."""
        kinds = [j % 3 == 2 for j in range(width)]
        X, y, treatment = [], [], [1, 0] + [self.pick([0, 1]) for _ in range(n - 2)]
        for t in treatment:
            us = [self.uniform() for _ in kinds]
            y.append(int(self.uniform() < 0.5 + (t - 0.5) * 0.9 * (us[0] + us[-1] - 1)))
            row = [
                int(40 * u) - 7 if c else round(2**18 * (u - 0.5)) / 2**16
                for u, c in zip(us, kinds)
            ]
            X.append([None if self.uniform() < 0.03 else x for x in row])
        weights = [1, 1] + [0 if self.uniform() < 0.03 else self._share() for _ in range(n - 2)]
        records = {"y": y, "treatment": treatment, "weights": weights}
        return {"X": X, "categorical": kinds, **records, "X_new": X[-67:]}

    def shuffled(self, values: Iterable[T]) -> list[T]:
        return sorted(values, key=lambda _: self.uniform())

    def _size(self, least: int, most: int) -> int:
        return int(least * ((most + 1) / least) ** self.uniform())

    def _records(self) -> Json:
        """The first two have positive weight and differ in group and outcome."""
        n, p_t = self.pick(range(8, 23)), self.pick([0.35, 0.5, 0.65])
        choices: list[float] = self.pick(
            [[1], [1, 2, 3], [0, 0.25, 1, 1, 3], [self._share() for _ in range(n)]]
        )
        first = self.pick([0, 1])
        return {
            "y": [first, 1 - first] + [self.pick([0, 1]) for _ in range(n)],
            "treatment": [1, 0] + [int(self.uniform() < p_t) for _ in range(n)],
            "weights": [1, 1] + [self.pick(choices) for _ in range(n)],
        }

    def _share(self) -> float:
        return self.pick(range(100, 9901)) / 10_000

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(self.uniform() * len(choices))]
