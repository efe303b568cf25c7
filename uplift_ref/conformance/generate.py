"""Cases from a seed. Only `random()` is drawn on, so every Python makes the same ones."""

import random
from collections.abc import Sequence
from typing import Any, TypeVar

from ..rules import RULES
from ..support.options import RESTART_TESTS
from .port import PROTOCOL, Json

T = TypeVar("T")


def new_case(level: str, name: str, content: Json) -> Json:
    return {"protocol": PROTOCOL, "id": f"{level}/{name}", "level": level} | content


class Generator:
    """Each public method gives the content of one case; arguments replace what it would draw."""

    def __init__(self, seed: str) -> None:
        self.uniform = random.Random(seed).random

    def rules(self) -> Json:
        eps_t = self._share()
        eps_c = self._pick([self._share(), self._share(), self._share(), eps_t, 0.5])
        rule = self._pick(list(RULES))
        p_t = self._share() if rule == "adaboost" else 0.5
        return {"rule": rule, "eps_t": eps_t, "eps_c": eps_c, "p_t": p_t}

    def update(self) -> Json:
        records = self._records()
        betas = {name: 1.5 * self._share() for name in ("beta_t", "beta_c")}
        return records | {"h": [self._pick([0, 1]) for _ in records["y"]]} | betas

    def tree(self, **given: Any) -> Json:
        """Few distinct values, so that tests tie; and new rows that lie on the thresholds."""
        if "X" not in given:
            records = self._records()
            categorical = [self.uniform() < 0.3 for _ in range(self._pick([1, 2, 3, 3]))]
            values = [0, 1, 2, 4, 7, -3][: self._pick([3, 4, 6])] * 2 + self._pick([[], [None]])
            X = [[self._pick(values) for _ in categorical] for _ in records["y"]]
            between = [None, -3, -1.5, 0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5.5, 7, 9]
            probes = [
                [self._pick([None, 0, 1, 2, 9] if c else between) for c in categorical] for _ in X
            ]
            given = {"X": X, "categorical": categorical, **records, "X_new": probes} | given
        defaults: Json = {
            "categorical": [False] * len(given["X"][0]),
            "weights": [1] * len(given["X"]),
            "max_depth": self._pick([1, 1, 2, 3, 3]),
            "X_new": given["X"],
        }
        return given | {key: value for key, value in defaults.items() if key not in given}

    def run(self, **given: Any) -> Json:
        drawn: Json = {
            "rule": self._pick(list(RULES)),
            "restart": self._pick(RESTART_TESTS),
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
            [self._share() - 0.5 for _ in range(self._pick([2, 4, 50]))],
        )
        del records["weights"]
        return records | {"score": [self._pick(values) for _ in records["y"]]}

    def _records(self) -> Json:
        """The first two have positive weight and differ in group and outcome."""
        n, p_t = self._pick(range(8, 23)), self._pick([0.35, 0.5, 0.65])
        choices: list[float] = self._pick(
            [[1], [1, 2, 3], [0, 0.25, 1, 1, 3], [self._share() for _ in range(n)]]
        )
        first = self._pick([0, 1])
        return {
            "y": [first, 1 - first] + [self._pick([0, 1]) for _ in range(n)],
            "treatment": [1, 0] + [int(self.uniform() < p_t) for _ in range(n)],
            "weights": [1, 1] + [self._pick(choices) for _ in range(n)],
        }

    def _share(self) -> float:
        return self._pick(range(100, 9901)) / 10_000

    def _pick(self, choices: Sequence[T]) -> T:
        return choices[int(self.uniform() * len(choices))]
