"""Large cases, made from a seed. Each crosses borders at which fast ports break.

Sizes are primes just past a power of two, so that no chunk or lane divides them. The signal lies
where a port that cuts a corner would lose it: in the last rows, the last column, the deepest level.
"""

from bisect import bisect
from collections.abc import Iterator
from typing import Any

from .generate import FINE, Generator, Planned, rungs
from .port import Json

PAST_8_BITS, PAST_10_BITS, PAST_12_BITS, PAST_16_BITS = 263, 1031, 4133, 70_001
_PLAIN_RUN = {"rule": "adaboost", "restart": "per_group", "balance_outcomes": False}


def planned(level: str) -> Iterator[Planned]:
    makers = {"update": _update, "tree": _tree, "run": _run, "curve": _curve}
    if level in makers:
        for name, catches, content in makers[level]():
            yield f"large-{name}", catches, content


def _late_signal(n: int) -> Json:
    """All values differ, in no order. Treatment helps the top 3%, who are the last rows.

    The very last row is the lowest of them, so the best threshold depends on it.
    """
    g, top = Generator(f"late/{n}"), n - n // 33 - 3
    x = g.shuffled(range(top)) + g.shuffled(range(top + 1, n)) + [top]
    treatment = [1 if v in (top - 1, top) else g.pick([0, 1]) for v in x]
    y = [t if v >= top else int(g.uniform() < 0.5 - 0.2 * t) for v, t in zip(x, treatment)]
    y[x.index(top - 1)] = 0
    return {
        "X": [[v] for v in x],
        "y": y,
        "treatment": treatment,
        "weights": [g.pick([1, 2, 3]) * (9 if v >= top else 1) for v in x],
        "X_new": [[top - 1], [top], [None]],
    }


def _staircase() -> Json:
    """All values differ, and the uplift rises in 61 steps. No grid of bins has every edge."""
    g, triples = Generator("stairs"), PAST_16_BITS // 3
    edges = sorted(g.pick(range(triples)) for _ in range(61))
    data = rungs(range(triples), [(bisect(edges, k) + 1) / 64 for k in range(triples)])
    order = g.shuffled(range(3 * triples))
    records = {key: [data[key][i] for i in order] for key in ("y", "treatment", "weights")}
    return records | {"X": [[i] for i in order], "X_new": []}


def _last_column(width: int, as_labels: bool) -> Json:
    """Only the last column says whom the treatment helps. The first is of the other kind."""
    g, n = Generator(f"wide/{width}"), 43
    if width == PAST_16_BITS:  # four rows, and nothing to test in the other columns
        X = [[0] * (width - 1) + [x] for x in (1, 1, 3, 3)]
        return {"X": X, "y": [1, 0, 0, 1], "treatment": [1, 0, 1, 0], "X_new": X[:1]}
    X = [[g.pick([0, 1, 2]) for _ in range(width - 1)] + [i // 2 % 3] for i in range(n)]
    y = [int((x[-1] == int(as_labels)) == i % 2) ^ (i < 2) for i, x in enumerate(X)]
    kinds = [not as_labels] + [False] * (width - 2) + [as_labels]
    records = {"y": y, "treatment": [i % 2 for i in range(n)]}
    return {"X": X, "categorical": kinds, **records, "X_new": X[:6]}


def _last_category(count: int) -> Json:
    """Treatment helps in the highest category alone. The codes are 17 apart."""
    codes = [17 * k for k in range(count)]
    probes = [[codes[-1] % 256], [codes[-1] % 65_536], [codes[-1]], [codes[-1] + 1]]
    data = rungs(codes, [0] * (count - 1) + [1])
    if count == PAST_16_BITS:  # one row for each of the other categories is enough
        kept = [*range(1, 3 * count - 6, 3), *range(3 * count - 6, 3 * count)]
        data = {key: [data[key][i] for i in kept] for key in ("X", "y", "treatment", "weights")}
    return data | {"categorical": [True], "X_new": probes}


def _crowd() -> Json:
    """One side has 65,536 treated successes and 256 controls: counts that wrap round to 0."""
    kinds = [(0, 1, 1, 65_536), (0, 0, 0, 256), (1, 1, 0, 1031), (1, 0, 1, 517), (1, 0, 0, 3)]
    return _copies(kinds)


def _two_crowds() -> Json:
    """Counts whose product passes 2³¹ on one side, and 2³² in all.

    Without the missing values, or with only the first rows of category 0, the tree would differ.
    """
    zeros = [(0, 1, 1, 46_349), (0, 0, 0, 46_349)]
    missing = [(None, 1, 0, 19_001), (None, 0, 1, 19_001)]
    return _copies([*zeros, *missing, (1, 1, 0, 2003), (1, 0, 1, 2003), (2, 1, 1, 1), (2, 0, 0, 1)])


def _copies(kinds: list[Any]) -> Json:
    """Each kind of record is given as x, treatment, y and the number of copies."""
    x, treatment, y = zip(*[kind[:3] for kind in kinds for _ in range(kind[3])])
    return {"X": [[v] for v in x], "y": list(y), "treatment": list(treatment), "X_new": [[0], [1]]}


def _many_to_predict() -> Json:
    """The new rows include missing values, and the thresholds themselves."""
    g = Generator("predict")
    data, new = g.continuous(53, 1), [None, *(k / 8 for k in range(-17, 18))]
    X = [[None if x is None else round(4 * x) / 4] for (x,) in data["X"]]
    return data | {"X": X, "X_new": [[g.pick(new)] for _ in range(PAST_16_BITS)]}


def _tree() -> Iterator[Planned]:
    def tree(content: Json, depth: int = 1) -> Json:
        return Generator("large").tree(**content, max_depth=depth)

    for n in PAST_8_BITS, PAST_10_BITS, PAST_12_BITS, PAST_16_BITS:
        catches = "binned or sampled thresholds, small row or bin numbers, or a dropped tail"
        yield f"rows-{n}", catches, tree(_late_signal(n), 2 if n < PAST_16_BITS else 1)
    yield "staircase", "thresholds that are binned, however finely", tree(_staircase(), 6)
    yield "crowd", "counts kept in 8 or 16 bits", tree(_crowd())
    catches = "a product of counts in 32 bits, a category cut into chunks, or missing values lost"
    yield "two-crowds", catches, tree(_two_crowds() | {"categorical": [True]}) | FINE
    for k, width in enumerate([17, 37, 67, PAST_8_BITS, PAST_10_BITS, PAST_12_BITS, PAST_16_BITS]):
        catches = "a cap on the columns, a small column number, or a bit mask of their kinds"
        yield f"columns-{width}", catches, tree(_last_column(width, as_labels=k % 2 == 1))
    for count in 37, 67, PAST_8_BITS, PAST_12_BITS, PAST_16_BITS:
        catches = "a cap on the categories, or codes kept in a bit mask or a small integer"
        yield f"categories-{count}", catches, tree(_last_category(count))
    for depth in 5, 11, 19, 37, 67:
        # Each test peels off one category, and the last test is still needed.
        chain = rungs(range(depth + 2), [(k / (depth + 1)) ** 2 for k in range(depth + 2)])
        catches = "a cap on the depth, or a path kept in the bits of an integer"
        yield f"depth-{depth}", catches, tree(chain | {"categorical": [True]}, depth)
    for leaves in 139, 2081:  # the uplift rises steadily, so every node splits near its middle
        bush = rungs(range(leaves), [k / leaves for k in range(leaves)])
        yield (
            f"nodes-{2 * leaves - 1}",
            "a cap on the nodes, or a small node number",
            tree(bush, 13),
        )
    mixed = Generator("mixed").continuous(PAST_12_BITS, 5)
    yield (
        "mixed",
        "a fast path that mishandles missing values or zero weights",
        tree(mixed, 4) | FINE,
    )
    yield "predict", "a cap or a dropped tail in prediction", tree(_many_to_predict(), 3)


def _run() -> Iterator[Planned]:
    def run(content: Json, rounds: int, depth: int = 1, **options: Any) -> Json:
        settings = _PLAIN_RUN | options | {"n_rounds": rounds, "max_depth": depth}
        return Generator("large").run(**content, **settings)

    for rounds, rule in (53, "balanced"), (353, "balanced_forgetting"), (1361, "adaboost"):
        data = Generator(f"rounds/{rounds}").continuous(41, 2)
        yield (
            f"rounds-{rounds}",
            "a cap on the rounds or the members",
            run(data, rounds, rule=rule) | FINE,
        )
    catches = "binned thresholds, small row numbers, or a dropped tail in a sum or an update"
    yield f"rows-{PAST_10_BITS}", catches, run(_late_signal(PAST_10_BITS), 5, 2, rule="balanced")
    options: Json = {"rule": "balanced_forgetting", "restart": "combined", "balance_outcomes": True}
    yield f"rows-{PAST_16_BITS}", catches, run(_late_signal(PAST_16_BITS), 1, **options) | FINE
    hopeless = _crowd() | {"y": [0] * len(_crowd()["y"])}
    catches = "a restart that draws for only some of many records, or rebalances only some"
    yield "restart", catches, run(hopeless, 1, 0, rule="balanced") | FINE
    wide = _last_column(PAST_8_BITS, as_labels=True)
    yield (
        f"columns-{PAST_8_BITS}",
        "a cap on the columns of a run",
        run(wide, 3, restart="combined"),
    )
    catches = "a cap on the categories of a run"
    yield f"categories-{PAST_10_BITS}", catches, run(_last_category(PAST_10_BITS), 2)
    mixed = Generator("mixed").continuous(PAST_10_BITS, 5)
    catches = "a cap on the depth, or sums that are kept from one round to the next"
    yield "mixed", catches, run(mixed, 7, 9, rule="balanced_forgetting") | FINE
    yield "predict", "a cap or a dropped tail in prediction", run(_many_to_predict(), 3, 2)


def _update() -> Iterator[Planned]:
    for n in PAST_8_BITS, PAST_10_BITS, PAST_16_BITS:
        content = _late_signal(n)
        h = [int(x > n // 2) for (x,) in content.pop("X")]
        del content["X_new"]
        catches = "small row numbers, or a dropped tail in a sum or an update"
        yield f"rows-{n}", catches, content | {"h": h, "beta_t": 0.375, "beta_c": 0.75}


def _curve() -> Iterator[Planned]:
    made = {f"points-{n}": _late_signal(n) for n in (PAST_8_BITS, PAST_10_BITS, PAST_16_BITS)}
    for name, content in (made | {"crowd": _crowd(), "two-crowds": _two_crowds()}).items():
        records = {key: content[key] for key in ("y", "treatment")}
        case = records | {"score": [-1 if x is None else x for (x,) in content["X"]]}
        catches = "a thinned or binned curve, small counts, or an area that overflows 32 bits"
        yield name, catches, case | (FINE if len(case["y"]) > PAST_12_BITS else {})
