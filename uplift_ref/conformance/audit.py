"""One answer against its case, at each level."""

from fractions import Fraction
from itertools import pairwise

from ..errors import Errors, indicators
from ..experiments.curves import interpolate
from ..support.arithmetic import TOLERANCE
from .audit_run import BETAS, RunAudit
from .audit_tree import TreeAudit
from .audit_weights import (
    ERRORS,
    UPDATE_T,
    audit_errors,
    audit_update,
    read_weights,
    with_or_without_floor,
)
from .judge import Blame, Fault, Judge, brief, items, number
from .port import Json, answer, kind_for, trial_of

PREDICTION = Blame("2b", "§1.2, the leaf that a row reaches, and its decision")
CURVE = Blame("curve", "§4.2, the uplift curve")
AREA = Blame("curve", "§4.2, AUUC")


def audit(judge: Judge, case: Json, reply: Json) -> None:
    """Raise a `Fault` at the first thing that is wrong."""
    judge.records = len(case.get("y", ()))
    if case["level"] == "run":
        RunAudit(judge, case).run(reply)
    else:
        levels = {"rules": _rules, "update": _update, "tree": _tree, "curve": _curve}
        levels[case["level"]](judge, case, reply)


def _rules(judge: Judge, case: Json, reply: Json) -> None:
    expected = answer(case, Fraction)
    at = ", ".join(f"{name} = {case[name]}" for name in ERRORS)
    for name in "beta_t", "beta_c":
        judge.close(BETAS[case["rule"]], f"{name} at {at}", expected[name], reply.get(name))


def _update(judge: Judge, case: Json, reply: Json) -> None:
    trial, expected = trial_of(case), answer(case, kind_for(case))
    audit_errors(judge, Errors(*(expected[name] for name in ERRORS)), reply)
    judge.close(Blame("2c", "Eq. 5"), "eps", expected["eps"], reply.get("eps"))
    actual = read_weights(UPDATE_T, "next_weights", reply.get("next_weights"), len(trial.y), float)
    audit_update(
        judge,
        trial,
        indicators(trial, case["h"]),
        expected["next_weights"],
        actual,
        case["weights"],
    )


def _tree(judge: Judge, case: Json, reply: Json) -> None:
    weights, X = list(map(kind_for(case), case["weights"])), case["X_new"]
    trial, top = trial_of(case), max(weights)
    tree = with_or_without_floor(
        judge,
        lambda w: TreeAudit(judge, trial, w).tree(reply.get("tree"), case["max_depth"]),
        [w / top for w in weights],
        weights,
    )
    scores, decisions = (
        items(PREDICTION, k, reply.get(k), len(X)) for k in ("scores", "decisions")
    )
    for i, uplift in enumerate(tree.score(X)):
        judge.score(PREDICTION, f"scores[{i}]", uplift, scores[i], scale=1)
        judge.decision(PREDICTION, f"decisions[{i}]", uplift - TOLERANCE, decisions[i])


def _curve(judge: Judge, case: Json, reply: Json) -> None:
    """The curves are compared as lines, so a port may add or drop corners that are no corners."""
    expected, given = answer(case, kind_for(case)), reply.get("xs")
    if not isinstance(given, list) or len(given) < 2:
        raise Fault(CURVE, "xs", "a list from 0 to 1", brief(given))
    xs = [number(CURVE, "xs", x) for x in given]
    gains = [number(CURVE, "gains", g) for g in items(CURVE, "gains", reply.get("gains"), len(xs))]
    judge.close(CURVE, "the first of xs", 0, xs[0], scale=1)
    judge.close(CURVE, "the last of xs", 1, xs[-1], scale=1)
    if any(a > b for a, b in pairwise(xs)):
        raise Fault(CURVE, "xs", "a sorted list", brief(xs))
    for x in sorted({*xs, *expected["xs"]}):
        want = interpolate(expected["xs"], expected["gains"], min(max(x, 0), 1))
        got = interpolate(xs, gains, min(max(x, xs[0]), xs[-1]))
        judge.close(CURVE, f"the gain at x = {x:.6g}", want, got, scale=1)
    judge.close(AREA, "auuc", expected["auuc"], reply.get("auuc"), scale=1)
