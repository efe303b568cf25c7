"""Small cases for the corners that fast ports cut: special values, few digits, and subtraction."""

import sys
from collections.abc import Iterator
from typing import Any

from .generate import FINE, Generator, Planned, rungs
from .port import Json

# Values that programs like to use for "missing" or "none yet".
MAGIC = [-9999, -999, -128, -99, -1, 0, 127, 255, 999, 9999, 32_767, 65_535]
EXTREME = [3.4028234663852886e38, 1e30, 2**53, 2**31, 2**31 - 1, 2**24 + 1, 2**24, 1e-300]
LARGEST = sys.float_info.max
_COLUMNS: list[tuple[str, list[Any], bool, Json]] = [  # name, values, categorical, flags
    ("magic-numbers", MAGIC, False, {}),
    ("magic-categories", MAGIC, True, {}),
    (
        "extreme-numbers",
        [-LARGEST, LARGEST, 1e308, *EXTREME, *(-x for x in EXTREME)],
        False,
        FINE,
    ),
    ("extreme-categories", [-(2**15) - 1, 0, 2**16, 2**24, 2**24 + 1], True, FINE),
    ("close-numbers", [1e-9, 2e-9, 1 + 2**-52, 1 + 2**-51, 2**24, 2**24 + 1], False, FINE),
]
_CONFUSED = "a real value that is taken for missing or for another, or loses digits"


def lettered(groups: str, y: str, x: list[Any] | None = None, **more: Any) -> Json:
    """From a letter per record (T or C), a digit per outcome, and the values of one feature."""
    X = {} if x is None else {"X": [[value] for value in x]}
    return X | {"y": list(map(int, y)), "treatment": [int(g == "T") for g in groups]} | more


def one_column(x: list[Any], y: str = "1001", **more: Any) -> Json:
    """Each value of x has one treated record and one control."""
    records = lettered("TC" * len(x), y, [value for value in x for _ in "TC"], max_depth=1)
    return Generator("tree").tree(**records | more)


def trees() -> Iterator[Planned]:
    yield from _special_values()
    for name, values, as_labels, flags in _COLUMNS:
        # All uplifts differ, so the tree must tell each value from the others, and from null.
        column = [*sorted(values, reverse=True), None]
        data = rungs(column, [(k + 1) / 32 for k in range(len(column))])
        content = Generator(name).tree(**data, categorical=[as_labels], max_depth=len(column))
        yield name, _CONFUSED, content | flags
    yield from _small_differences()
    yield from _subtractions()


def runs() -> Iterator[Planned]:
    """The same once more, since a run may lay out its data and its members in another way."""
    plain = {"rule": "adaboost", "restart": "combined", "n_rounds": 1}
    for name, catches, tree in (*_special_values(), *_small_differences(), *_subtractions()):
        yield name, catches, Generator(name).run(**tree, **plain)
    for name, values, as_labels, flags in _COLUMNS:
        # A member says only 0 or 1. First neighbours differ; then all but the top differ from null.
        column = [*sorted(values), None]
        for period in 2, len(column):
            helped = [k % period < period - 1 and k < len(values) - 1 for k in range(len(column))]
            data = _two_to_one(column, helped) | {"X_new": [[x] for x in (*column, -0.0)]}
            content = Generator(name).run(
                **data, **plain, categorical=[as_labels], max_depth=len(column)
            )
            yield f"{name}-{period}", _CONFUSED, content | flags


def _two_to_one(column: list[Any], helped: list[bool]) -> Json:
    """Of each value's three records one is wrong, so the tree is kept. The rows run backwards."""
    y = "".join("100" if helps else "011" for helps in reversed(helped))
    return lettered("TCT" * len(column), y, [x for x in reversed(column) for _ in range(3)])


def _small_differences() -> Iterator[Planned]:
    """Each lies well beyond the width of a tie, or well within it."""
    gain = one_column([0, 0, 1, 1], "11001100", weights=[1.00004] + [1] * 7)
    yield "small-gain", "a least gain far above 1e-12", gain | FINE
    later = one_column([0, 1, 1, 2], "10110001", weights=[1] * 6 + [1 + 1e-8] * 2)
    yield "nearly-tied-tests", "scores in float32, or a tie that is too wide", later | FINE
    level = one_column([0, 0, 1, 1], "11001001", weights=[1 + 1e-12, 1, 1, 1, 3, 3, 1, 1])
    yield "nearly-no-uplift", "an uplift between 0 and 1e-12 that treats", level | FINE
    side = one_column([0, 0, 1], "100001", weights=[3e-100, 1, 1e-100, 1, 1, 2])
    yield "minute-weights", "a floor far above 1e-300, or light records left out", side | FINE


def _special_values() -> Iterator[Planned]:
    tree = one_column
    yield "depth-0", "a test at max_depth 0", tree([1, 3], max_depth=0, X_new=[])
    yield "signed-zeros", "-0.0 and 0.0 as two values", tree([-0.0, 0.0], X_new=[[0.0]])
    zero = tree([-1, 1, 5], "011010", X_new=[[0.0], [-0.0]])
    yield "threshold-0", "-0.0 or 0.0 on the wrong side of a threshold of 0", zero
    zero = tree([-0.0, 0, 2], "101001", categorical=[True], X_new=[[0], [-0.0]])
    yield "signed-zero-category", "-0.0 and 0 as two categories", zero
    huge = tree([1, 3], weights=[1e300, 2e300, 3e300, 4e300]) | FINE
    yield "huge-weights", "a product of weights that overflows", huge


def _subtractions() -> Iterator[Planned]:
    """One control of weight 1e-20 is all that a side has of its group."""
    X = [[0, 0], [1, 0], [1, 1]]
    for name, heavy in ("sibling", 4), ("light-sibling", 0.25):
        for flip in 0, 1:
            rows = [[a ^ flip, b] for a, b in X for _ in "TC"]
            weights = [heavy, heavy, 1, 1e-20, 1, 1]
            content = one_column([0] * 3, "011101", X=rows, weights=weights, max_depth=2) | FINE
            yield (
                f"{name}-{flip}",
                "a child's sums found as its parent's less its sibling's",
                content,
            )
    catches = "a side found as the node less the other side"
    yield "tiny-yes-side", catches, one_column([3, 1], "1101", weights=[1, 1, 1, 1e-20]) | FINE
    rest = one_column([1, 2, 3], "110101", weights=[1, 1] + [1, 1e-20] * 2, categorical=[True])
    yield "tiny-category-rest", catches, rest | FINE
    for name, last in ("tiny-missing", None), ("tiny-zeros", 0):
        content = one_column([-3, -1, last], "111101", weights=[1, 1, 1, 0, 1, 1e-20]) | FINE
        yield name, "the bin of missing values or of zeros found as the node less the rest", content
