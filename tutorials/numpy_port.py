"""A vectorised NumPy port of uplift boosting, written from reference/protocol.md alone.

It reads one JSON case per line and writes one JSON answer per line, at all five levels. Check it:

    uplift-ref verify -- python tutorials/numpy_port.py

To use it without JSON, call `boost` and then `predict` on arrays, with NaN for a missing value.
"""

import json
import sys

import numpy as np

TIE = 1e-12
FLOAT = np.float64  # the dtype of weights and arithmetic; features always stay float64

Array = np.ndarray
Column = tuple[Array, Array, bool]  # distinct values, each record's bin, is it categorical


def exceeds(a: Array | float, b: Array | float) -> Array | bool:
    """Tell whether a is above b by more than rounding can explain."""
    return a - b > TIE


def betas(rule: str, eps_t: float, eps_c: float, eps: float) -> tuple[float, float]:
    """Return the factors for the right records of T and of C."""
    if rule == "adaboost":
        return eps / (1 - eps), eps / (1 - eps)  # 2d: Eq. 18
    if rule == "balanced_forgetting":
        return eps_c / (1 - eps_t), eps_t / (1 - eps_c)  # 2d: section 3.3
    if eps_c <= eps_t < 0.5 or 0.5 < eps_t <= eps_c:
        return eps_t / (1 - eps_t), (2 * eps_t - eps_c) / (1 - eps_c)  # 2d: Eq. 21, T nearer 1/2
    if eps_t < eps_c < 0.5 or 0.5 < eps_c < eps_t:
        return (2 * eps_c - eps_t) / (1 - eps_t), eps_c / (1 - eps_c)  # 2d: Eq. 21, C nearer 1/2
    return 1.0, 1.0  # 2d: Eq. 21, otherwise


def is_right(h: Array, y: Array, treated: Array) -> Array:
    return np.where(treated, h == y, h != y)  # 2c: Eq. 3 and 4


def errors(w: Array, right: Array, treated: Array) -> tuple[float, float, float, float]:
    """Return each group's error, T's share of the weight, and the combined error."""
    sums = np.bincount(2 * treated + right, w, 4).astype(FLOAT)
    wrong_c, wrong_t, total_c, total_t = sums[0], sums[2], sums[:2].sum(), sums[2:].sum()
    eps_t = wrong_t / total_t  # 2c: Eq. 5 for T
    eps_c = wrong_c / total_c  # 2c: Eq. 5 for C
    p_t = total_t / (total_t + total_c)  # 2c: Eq. 1 for T
    p_c = total_c / (total_t + total_c)  # 2c: Eq. 1, divided so that a tiny share survives
    eps = p_t * eps_t + p_c * eps_c  # 2c: the combined error
    return eps_t, eps_c, p_t, eps


def reweight(w: Array, right: Array, treated: Array, beta_t: float, beta_c: float) -> Array:
    factor = np.where(treated, FLOAT(beta_t), FLOAT(beta_c))  # 2f for T, 2g for C
    return np.where(right, w * factor, w)  # 2f, 2g: a wrong record keeps its weight


def rebalance(w: Array, treated: Array) -> Array:
    return w / (2 * np.where(treated, w[treated].sum(), w[~treated].sum()))


def rank(X: Array, categorical: Array, y: Array, treated: Array) -> list[Column]:
    """Give each record a bin in each column: one per value, group and outcome."""
    columns = []
    for x, is_category in zip(X.T, categorical, strict=True):
        values, ranks = np.unique(np.where(np.isnan(x), np.inf, x), return_inverse=True)
        values = values[np.isfinite(values)]  # missing records rank just past the last value
        columns.append((values, ranks + (len(values) + 1) * (2 * treated + y), bool(is_category)))
    return columns


def uplift(sums: Array) -> Array:
    """`sums` holds the weights of C's failures, C's successes, T's failures and T's successes."""
    return sums[3] / (sums[2] + sums[3]) - sums[1] / (sums[0] + sums[1])


def split_scores(yes: Array, no: Array, node: Array) -> Array:
    """Score many tests at once, from the four sums of each side and of the node."""
    node_t, node_c, total = node[2:].sum(), node[:2].sum(), node.sum()
    yes_t, yes_c, no_t, no_c = yes[2] + yes[3], yes[0] + yes[1], no[2] + no[3], no[0] + no[1]
    allowed = (yes_t > 0) & (yes_c > 0) & (no_t > 0) & (no_c > 0)  # 2b: both groups on both sides
    p_yes, p_no = (yes_t + yes_c) / total, (no_t + no_c) / total
    q_t, q_c, a, b = node_t / total, node_c / total, yes_t / node_t, yes_c / node_c
    with np.errstate(invalid="ignore"):  # 0/0 arises only in tests that are not allowed
        after = p_yes * 2 * uplift(yes) ** 2 + p_no * 2 * uplift(no) ** 2  # 2b: E-divergence
    gain = after - 2 * uplift(node) ** 2  # 2b: the gain
    penalty = 4 * q_t * q_c * (a - b) ** 2 + 2 * q_t * a * (1 - a) + 2 * q_c * b * (1 - b) + 0.5
    return np.where(allowed, gain / penalty, -np.inf)  # 2b: the score


def column_tests(column: Column, rows: Array, w: Array, node: Array) -> tuple[Array, Array]:
    """Return a column's thresholds or categories in a node, lowest first, and their scores."""
    values, bins, is_category = column
    sums = np.bincount(bins[rows], w, 4 * (len(values) + 1)).astype(FLOAT).reshape(4, -1)
    present = np.flatnonzero(sums[:, :-1].any(axis=0))
    values, own, missing = values[present], sums.take(present, axis=1), sums[:, -1:]
    below = own.cumsum(axis=1)  # each side is summed from its own records, never by subtraction
    above = np.hstack([own, missing])[:, ::-1].cumsum(axis=1)[:, ::-1]  # 2b: missing goes to no
    if is_category:
        before = np.pad(below, ((0, 0), (1, 0)))[:, :-1]  # the categories lower than each one
        return values, split_scores(own, before + above[:, 1:], node)
    low, high = values[:-1], values[1:]
    middle = low / 2 + high / 2  # 2b: the threshold
    thresholds = np.where((low <= middle) & (middle < high), middle, low)
    return thresholds, split_scores(below[:, :-1], above[:, 1:-1], node)


def passes(x: Array, value: float, is_category: bool) -> Array:
    return x == value if is_category else x <= value  # NaN fails both


def grow(X: Array, columns: list[Column], y: Array, treated: Array, w: Array, depth: int) -> dict:
    """Grow a tree with at most `depth` tests on any path."""

    def branch(rows: Array, levels_left: int) -> dict:
        weights = w[rows]
        node = np.bincount(2 * treated[rows] + y[rows], weights, 4).astype(FLOAT)
        leaf = {"uplift": float(uplift(node))}
        if levels_left == 0:  # 2b: the depth limit
            return leaf
        tests = [column_tests(column, rows, weights, node) for column in columns]
        tops = [scores.max(initial=-np.inf) for _, scores in tests]
        best = max(tops, default=-np.inf)
        if not exceeds(best, 0):  # 2b: no allowed test gains anything
            return leaf
        j = min(k for k, top in enumerate(tops) if not exceeds(best, top))  # 2b: first tied column
        values, scores = tests[j]
        value = float(values[~exceeds(best, scores)][0])  # 2b: its first tied test
        goes_yes = passes(X[rows, j], value, columns[j][2])
        yes, no = (branch(rows[side], levels_left - 1) for side in (goes_yes, ~goes_yes))
        return {"feature": j, "value": value, "yes": yes, "no": no}

    return branch(np.flatnonzero(w > 0), depth)  # 2b: records of weight 0 are absent


def leaf_uplifts(tree: dict, X: Array, categorical: Array) -> Array:
    if "uplift" in tree:
        return np.full(len(X), tree["uplift"], FLOAT)
    yes, no = (leaf_uplifts(tree[side], X, categorical) for side in ("yes", "no"))
    j = tree["feature"]
    return np.where(passes(X[:, j], tree["value"], categorical[j]), yes, no)


def decide(tree: dict, X: Array, categorical: Array) -> Array:
    return exceeds(leaf_uplifts(tree, X, categorical), 0)  # 2b: treat where uplift is positive


def boost(
    X: Array,
    categorical: Array,
    y: Array,
    treatment: Array,
    weights: Array,
    *,
    rule: str,
    restart: str,
    balance_outcomes: bool,
    max_depth: int,
    n_rounds: int,
    uniforms: Array,
) -> tuple[Array, list[dict]]:
    """Run Algorithm 1. Return the initial weights and the protocol's record of each round."""
    y, treated, w = y.astype(bool), treatment.astype(bool), weights.astype(FLOAT)
    columns = rank(X, categorical, y, treated)
    starts_balanced = rule != "adaboost"
    if balance_outcomes and w[y].any() and w[~y].any():
        w = np.where(y, w * (w[~y].sum() / w[y].sum()), w)  # 1: successes weigh as much as failures
    initial = w = rebalance(w, treated) if starts_balanced else w  # 1: the initial weights
    alive, used, rounds = initial > 0, 0, []
    for _ in range(n_rounds):
        w = w / w.sum()  # 2a: normalise
        w[alive] = np.maximum(w[alive], max(1e-300, float(np.finfo(FLOAT).tiny)))  # 2a: the floor
        tree = grow(X, columns, y, treated, w, max_depth)  # 2b: the next tree
        right = is_right(decide(tree, X, categorical), y, treated)  # 2c: who it gets right
        eps_t, eps_c, p_t, eps = errors(w, right, treated)  # 2c: its errors
        tested = (eps_t, eps_c) if restart == "per_group" else (eps,)  # 2e: the errors to test
        keep = all(e != 0 and exceeds(0.5, e) for e in tested)  # 2e: the restart test
        with np.errstate(divide="ignore", invalid="ignore"):  # x/0 gives inf or NaN, caught below
            beta_t, beta_c = betas(rule, eps_t, eps_c, eps)  # 2d: the factors
        beta = min(beta_t, beta_c)  # 2h: the member's coefficient
        keep = keep and 0 < beta_t < np.inf and 0 < beta_c < np.inf  # 2d: both must be usable
        keep = keep and exceeds(1, beta)  # 2d: the member must have a vote
        record = {"tree": tree, "eps_t": eps_t, "eps_c": eps_c, "p_t": p_t, "restart": not keep}
        if keep:
            w = reweight(w, right, treated, beta_t, beta_c)  # 2f, 2g: the update
            record |= {"beta_t": beta_t, "beta_c": beta_c, "beta": beta}  # 2i: add the member
        else:
            draws = uniforms[used : used + alive.sum()]  # 2e: one number per live record
            used += len(draws)  # 2e: no number is used twice
            w[alive] = initial[alive] * -np.log1p(-draws)  # 2e: random weights
            w = rebalance(w, treated) if starts_balanced else w  # 2e: balance again
        rounds.append(record | {"next_weights": w})
    return initial, rounds


def predict(rounds: list[dict], X: Array, categorical: Array) -> tuple[Array, Array]:
    """Return the ensemble's scores and its decisions."""
    members = [record for record in rounds if not record["restart"]]
    votes = -np.log(np.array([member["beta"] for member in members], FLOAT))  # output: ln(1/beta)
    scores = np.zeros(len(X), FLOAT)
    for member, vote in zip(members, votes, strict=True):
        scores += vote * decide(member["tree"], X, categorical)  # output: the score
    treat = ~exceeds(votes.sum() / 2, scores)  # output: Eq. 2, where a tie means treat
    return scores.round(12), (treat & bool(members)).astype(int)


def uplift_curve(y: Array, score: Array, treated: Array) -> dict:
    def lift(group: Array) -> list[Array]:
        _, run = np.unique(-score[group], return_inverse=True)  # curve: highest first, ties as one
        return [np.r_[0, np.bincount(run, v).cumsum()] / len(run) for v in (None, y[group])]

    curve_t, curve_c = lift(treated), lift(~treated)
    xs = np.union1d(curve_t[0], curve_c[0])
    gains = np.interp(xs, *curve_t) - np.interp(xs, *curve_c)
    area = (np.diff(xs) * (gains[:-1] + gains[1:]) / 2).sum()
    return {"xs": xs, "gains": gains, "auuc": area - gains[-1] / 2}


def solve(case: dict) -> dict:
    if (level := case["level"]) not in ("rules", "update", "tree", "run", "curve"):
        return {"unsupported": True}
    if level == "rules":
        eps_t, eps_c, p_t = FLOAT(case["eps_t"]), FLOAT(case["eps_c"]), FLOAT(case["p_t"])
        beta_t, beta_c = betas(case["rule"], eps_t, eps_c, p_t * eps_t + (1 - p_t) * eps_c)
        return {"beta_t": beta_t, "beta_c": beta_c}
    y, treated = np.array(case["y"], bool), np.array(case["treatment"], bool)
    if level == "curve":
        return uplift_curve(y, np.array(case["score"], float), treated)
    w = np.array(case["weights"], float)
    w = np.ldexp(w, -np.frexp(w.max())[1]).astype(FLOAT)  # an exact rescaling: no sum overflows
    if level == "update":
        right = is_right(np.array(case["h"], bool), y, treated)
        eps_t, eps_c, p_t, eps = errors(w, right, treated)
        w = reweight(w, right, treated, case["beta_t"], case["beta_c"])
        return {"eps_t": eps_t, "eps_c": eps_c, "p_t": p_t, "eps": eps, "next_weights": w}
    X, categorical = np.array(case["X"], float), np.array(case["categorical"], bool)
    X_new = np.array(case["X_new"], float).reshape(len(case["X_new"]), len(categorical))
    depth = int(case["max_depth"])
    if level == "tree":
        tree = grow(X, rank(X, categorical, y, treated), y, treated, w, depth)
        scores, h = leaf_uplifts(tree, X_new, categorical), decide(tree, X_new, categorical)
        return {"tree": tree, "scores": scores, "decisions": h.astype(int)}
    options = {key: case[key] for key in ("rule", "restart", "balance_outcomes")}
    options |= {"n_rounds": int(case["n_rounds"]), "uniforms": np.array(case["uniforms"], float)}
    initial, rounds = boost(X, categorical, y, treated, w, max_depth=depth, **options)
    scores, h = predict(rounds, X_new, categorical)
    return {"initial_weights": initial, "rounds": rounds, "scores": scores, "decisions": h}


def answer(case: dict) -> dict:
    """Answer one case of the protocol, in plain Python numbers and lists."""
    return json.loads(json.dumps({"id": case["id"]} | solve(case), default=lambda a: a.tolist()))


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
