"""Features that should probably not be features."""

import math
import random
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

from ..support.columns import Feature, distinct
from ..trial import Trial

_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid)$|^(index|row|rownames|obs|unnamed: 0)$)|[a-z]I[Dd]$"
)
_EVENT_NAME = re.compile("status|event|cens|delta|dead|death|died", re.IGNORECASE)
_LEAST_ROWS = 20
_AGREEMENT = 0.95  # the mean of the two outcomes' hit rates
_BY_CHANCE = math.log(1e-7)
Rows = Counter[tuple[Any, int]]  # how many rows have each value and outcome
Test = Callable[[Any], bool]


def warnings_about(trial: Trial, kinds: Sequence[str], survival: bool = False) -> Iterator[str]:
    uniform = random.Random(0).random
    in_first_half = [uniform() < 0.5 for _ in trial.y]
    for j, feature in enumerate(trial.features):
        about = f"column {feature.name!r}"
        if kinds[j] != "date" and _looks_like_an_id(feature, len(trial.y)):
            yield f"{about} looks like an id; if it is one, leave it out"
        if survival and _EVENT_NAME.search(feature.name) and len(feature.values) <= 4:
            yield f"{about} may say how the time ended; if it does, leave it out"
        halves: tuple[Rows, Rows] = Counter(), Counter()
        for x, y, first in zip(trial.X, trial.y, in_first_half):
            halves[first][x[j], y] += 1
        if len(trial.y) >= _LEAST_ROWS and _gives_away(feature.categorical, *halves):
            yield (
                f"{about} seems to give the outcome away; "
                "unless it was known before the treatment was assigned, leave it out"
            )


def _looks_like_an_id(feature: Feature, n: int) -> bool:
    values = feature.values
    if _ID_NAME.search(feature.name):
        return True
    if n < _LEAST_ROWS or len(values) < 0.95 * n:
        return False
    return feature.categorical or (
        values[-1] - values[0] < 4 * n and all(x % 1 == 0 for x in values)
    )


def _gives_away(categorical: bool, first: Rows, second: Rows) -> bool:
    """Tests are chosen on one half of the rows, and judged on the other half.

    A leak is a test that almost equals the outcome, or a side that is too pure to be chance.
    """
    agreements = []
    for chosen_on, held_out in (first, second), (second, first):
        everyone = _outcomes(held_out, lambda x: True)
        if 0 in everyone:
            return False
        sides = [_outcomes(held_out, test) for test in _promising(categorical, chosen_on)]
        agreements.append(max(_agreement(side, everyone) for side in sides))
        for side in sides:
            for y in 0, 1:
                if (
                    side[1 - y] == 0
                    and side[y] * math.log(everyone[y] / sum(everyone)) < _BY_CHANCE
                ):
                    return True
    return min(agreements) >= _AGREEMENT


def _outcomes(rows: Rows, test: Test) -> list[int]:
    """The failures and the successes among the rows that pass."""
    found = [0, 0]
    for (x, y), n in rows.items():
        if test(x):
            found[y] += n
    return found


def _agreement(side: Sequence[int], everyone: Sequence[int]) -> float:
    """The same for a side and for the rest."""
    return 0.5 + abs(side[1] / max(everyone[1], 1) - side[0] / max(everyone[0], 1)) / 2


def _promising(categorical: bool, rows: Rows) -> list[Test]:
    """Having a value or none, the test that agrees best, and the largest sides that look pure."""
    values, everyone = distinct(x for x, _ in rows), _outcomes(rows, lambda x: True)
    tests: list[Test] = [lambda x: x is None, lambda x: x is not None]
    if categorical:
        chosen = [{x for x in values if rows[x, 1] * everyone[0] > rows[x, 0] * everyone[1]}]
        for y in 0, 1:
            pure = sorted((x for x in values if not rows[x, 1 - y]), key=lambda x: rows[x, y])
            chosen += [set(pure), set(pure[-1:])]
        return tests + [each.__contains__ for each in chosen]
    for order in (values, values[::-1]) if values else ():
        sides = list(zip(*(accumulate(rows[x, y] for x in order) for y in (0, 1))))
        best = max(range(len(sides)), key=lambda k: _agreement(sides[k], everyone))
        n_pure = sum(0 in side for side in sides)
        for k in best, n_pure * 3 // 4:  # short of the last pure value, which may be luck
            tests.append(_up_to(order[k], order is values))
    return tests


def _up_to(limit: Any, from_below: bool) -> Test:
    return lambda x: x is not None and (x <= limit if from_below else x >= limit)
