"""Features that should probably not be features."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ..trial import Feature, Trial

_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid)$|^(index|row|rownames|obs|unnamed: 0)$)|[a-z]I[Dd]$"
)
_EVENT_NAME = re.compile("status|event|cens|delta|dead|death|died", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[^\W\d]{3,9})[-/. ]\d{1,4}|[^\W\d]{3,9} \d{1,2}, \d{4}")
_LEAST_ROWS = 20
_AGREEMENT = 0.95  # the mean of the two classes' hit rates
_BY_CHANCE = math.log(1e-12)


def warnings_about(trial: Trial, survival: bool) -> Iterator[str]:
    for feature in trial.features:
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
            if len(target) >= _LEAST_ROWS and _gives_away(feature, target):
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


def _gives_away(feature: Feature, target: Sequence[int]) -> bool:
    """One test on it almost equals the target, or picks out far too many rows of one class."""
    counts = [[0] * (len(feature.values) + 1) for _ in range(2)]  # by class, then by value
    for slot, flag in zip(feature.slots, target):
        counts[flag][slot // 4] += 1
    n_0, n_1 = map(sum, counts)
    sides = list(zip(*counts))
    if not feature.categorical:
        sides = [sides[-1], *zip(*map(accumulate, counts))]
    elif len(sides) * 10 <= len(target):  # all categories that lean to class 1, together
        leaning = [(a, b) for a, b in sides if b * n_0 > a * n_1]
        sides.append((sum(a for a, _ in leaning), sum(b for _, b in leaning)))
    log_0, log_1 = (math.log(n / len(target)) for n in (n_0, n_1))
    return any(
        (b / n_1 + 1 - a / n_0) / 2 >= _AGREEMENT
        or (not a and b * log_1 < _BY_CHANCE)
        or (not b and a * log_0 < _BY_CHANCE)
        for zeros, ones in sides
        for a, b in ((zeros, ones), (n_0 - zeros, n_1 - ones))
    )
