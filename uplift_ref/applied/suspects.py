"""Features that should probably not be features."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple

from ..support.columns import Feature
from ..trial import Trial

_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid)$|^(index|row|rownames|obs|unnamed: 0)$)|[a-z]I[Dd]$"
)
_EVENT_NAME = re.compile("status|event|cens|delta|dead|death|died", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[^\W\d]{3,9})[-/. ]\d{1,4}|[^\W\d]{3,9} \d{1,2}, \d{4}")
_LEAST_ROWS = 20
_AGREEMENT = 0.95  # the mean of the two classes' hit rates
_BY_CHANCE = math.log(1e-12)


def warnings_about(trial: Trial, survival: bool) -> Iterator[str]:
    for feature, column in zip(trial.features, zip(*trial.X)):
        advice = f"leave it out with --drop {feature.name!r}"
        if all(isinstance(x, str) and _DATE.match(x) for x in feature.values):
            yield (
                f"column {feature.name!r} holds dates, which are read as labels with no order; "
                f"turn them into a number of days, or {advice}"
            )
        elif _looks_like_an_id(feature, len(trial.y)):
            yield f"column {feature.name!r} looks like an id; if it is one, {advice}"
        if survival and _EVENT_NAME.search(feature.name) and len(feature.values) <= 4:
            yield f"column {feature.name!r} may say how the time ended; if it does, {advice}"
        for what, target in ("outcome", trial.y), ("treatment", trial.treatment):
            if len(target) >= _LEAST_ROWS and _gives_away(feature, column, target):
                yield (
                    f"column {feature.name!r} seems to give the {what} away; "
                    f"unless it was known before the treatment was assigned, {advice}"
                )
                break


def _looks_like_an_id(feature: Feature, n: int) -> bool:
    values = feature.values
    if _ID_NAME.search(feature.name):
        return True
    if n < _LEAST_ROWS or len(values) < 0.95 * n:
        return False
    whole = all(isinstance(x, int) for x in values)
    return feature.categorical or (whole and values[-1] - values[0] < 4 * n)


def _gives_away(feature: Feature, column: Sequence[Any], target: Sequence[int]) -> bool:
    """One side of some test is almost the target itself, or is too pure to be chance."""
    everyone = _Count(target.count(0), target.count(1))
    for side in _sides(feature, column, target, everyone):
        rest = _Count(everyone.zeros - side.zeros, everyone.ones - side.ones)
        if _is_telling(side, everyone) or _is_telling(rest, everyone):
            return True
    return False


class _Count(NamedTuple):
    """Rows whose target is 0, and rows whose target is 1."""

    zeros: int
    ones: int


def _sides(
    feature: Feature, column: Sequence[Any], target: Sequence[int], everyone: _Count
) -> list[_Count]:
    """The rows that pass each test on the feature, and the rows that lack a value."""
    rows = Counter(zip(column, target))
    by_value = [_Count(rows[x, 0], rows[x, 1]) for x in feature.values]
    missing = _Count(rows[None, 0], rows[None, 1])
    if not feature.categorical:
        return [missing, *accumulate(by_value, _add)]
    sides = [missing, *by_value]
    if 10 * len(sides) <= len(target):  # with ten rows a label, also take those that lean to 1
        leaning = [s for s in sides if s.ones * everyone.zeros > s.zeros * everyone.ones]
        sides.append(reduce(_add, leaning, _Count(0, 0)))
    return sides


def _add(a: _Count, b: _Count) -> _Count:
    return _Count(a.zeros + b.zeros, a.ones + b.ones)


def _is_telling(side: _Count, everyone: _Count) -> bool:
    ones_caught, zeros_avoided = side.ones / everyone.ones, 1 - side.zeros / everyone.zeros
    if (ones_caught + zeros_avoided) / 2 >= _AGREEMENT:
        return True
    if side.zeros and side.ones:
        return False
    share = (everyone.ones if side.ones else everyone.zeros) / sum(everyone)
    return sum(side) * math.log(share) < _BY_CHANCE
