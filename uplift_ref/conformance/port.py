"""The reference, speaking the protocol of tutorials/reference/protocol.md."""

import json
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any

from ..boosting import Step, boost, initial_weights, update
from ..bound import Betas, member_beta
from ..ensemble import Ensemble
from ..errors import Errors, indicators, weighted_errors
from ..experiments.curves import auuc, interpolate, lift_curves, uplift_curve
from ..rules import RULES, START_BALANCED
from ..support.arithmetic import Number
from ..tree import Tree, TreeLearner
from ..trial import Trial

PROTOCOL = 1
LEVELS = ("rules", "update", "tree", "run", "curve")
SMALL = 30  # up to this many records, expected values are exact fractions
Json = dict[str, Any]
Kind = Callable[[Any], Number]  # float or Fraction


def answer(case: Json, kind: Kind = float) -> Json:
    """The answer to one case, worked out in floats or in fractions."""
    return dict(json.loads(_answer_line(case, kind)))


def _answer_line(case: Json, kind: Kind) -> str:
    if case["protocol"] != PROTOCOL:
        raise ValueError(f"this release speaks protocol {PROTOCOL}, not {case['protocol']!r}")
    solve = dict(zip(LEVELS, (_rules, _update, _tree, _run, _curve))).get(case["level"])
    reply: Json = {"id": case["id"]} | (solve(case, kind) if solve else {"unsupported": True})
    return json.dumps(reply, default=float)


def serve(lines: Iterable[str]) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                yield _answer_line(json.loads(line), float)
            except CASE_ERRORS as error:
                raise ValueError(f"line {number} is not a valid case: {cause(error)}") from None


CASE_ERRORS = (ValueError, TypeError, LookupError, ArithmeticError, RecursionError)


def cause(error: Exception) -> str:
    return f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)


def kind_for(case: Json) -> Kind:
    return Fraction if len(case.get("y", ())) <= SMALL else float


def trial_of(case: Json) -> Trial:
    categorical = [j for j, flag in enumerate(case.get("categorical", ())) if flag]
    X = case.get("X", [[]] * len(case["y"]))
    return Trial(X, case["y"], case["treatment"], categorical=categorical)


def starts_balanced(case: Json) -> bool:
    return RULES[case["rule"]] in START_BALANCED


def first_weights(case: Json, trial: Trial, kind: Kind) -> list[Number]:
    weights = list(map(kind, case["weights"]))
    return initial_weights(trial, weights, starts_balanced(case), case["balance_outcomes"])


def _rules(case: Json, kind: Kind) -> Json:
    errors = Errors(*(kind(case[name]) for name in ("eps_t", "eps_c", "p_t")))
    return RULES[case["rule"]](errors)._asdict()


def _update(case: Json, kind: Kind) -> Json:
    trial, weights = trial_of(case), list(map(kind, case["weights"]))
    e = indicators(trial, case["h"])
    errors = weighted_errors(trial, weights, e)
    updated = update(trial, weights, e, Betas(kind(case["beta_t"]), kind(case["beta_c"])))
    return _errors(errors) | {"eps": errors.eps, "next_weights": updated}


def _tree(case: Json, kind: Kind) -> Json:
    tree = TreeLearner(case["max_depth"]).fit(trial_of(case), list(map(kind, case["weights"])))
    X = case["X_new"]
    return {"tree": _node(tree), "scores": tree.score(X), "decisions": tree.decide(X)}


def _run(case: Json, kind: Kind) -> Json:
    trial, draws = trial_of(case), iter(case["uniforms"])
    if len(case["uniforms"]) < case["n_rounds"] * sum(w > 0 for w in case["weights"]):
        raise ValueError("uniforms is too short for a restart in every round")
    steps = list(
        boost(
            trial,
            TreeLearner(case["max_depth"]),
            RULES[case["rule"]],
            case["n_rounds"],
            sample_weight=list(map(kind, case["weights"])),
            restart=case["restart"],
            balance_outcomes=case["balance_outcomes"],
            uniform=draws.__next__,
        )
    )
    ensemble = Ensemble([step.round for step in steps])
    return {
        "initial_weights": first_weights(case, trial, kind),
        "rounds": list(map(_round, steps)),
        "scores": ensemble.score(case["X_new"]),
        "decisions": ensemble.decide(case["X_new"]),
    }


def _curve(case: Json, kind: Kind) -> Json:
    data = case["y"], case["score"], case["treatment"]
    if kind is float:
        return dict(zip(("xs", "gains"), uplift_curve(*data))) | {"auuc": auuc(*data)}
    treated, control = (
        [[Fraction(count, lift[-1][0]) for count in axis] for axis in zip(*lift)]
        for lift in lift_curves(*data)
    )
    xs = sorted({*treated[0], *control[0]})
    gains = [
        interpolate(treated[0], treated[1], x) - interpolate(control[0], control[1], x) for x in xs
    ]
    return {"xs": xs, "gains": gains, "auuc": auuc(*data)}


def _round(step: Step) -> Json:
    tree, errors, betas, _ = step.round
    assert isinstance(tree, Tree)
    member = betas._asdict() | {"beta": member_beta(betas)} if betas else {}
    outcome = {"restart": betas is None, **member, "next_weights": step.next_weights}
    return {"tree": _node(tree)} | _errors(errors) | outcome


def _errors(errors: Errors) -> Json:
    return {"eps_t": errors.eps_t, "eps_c": errors.eps_c, "p_t": errors.p_t}


def _node(tree: Tree) -> Json:
    if tree.split is None:
        return {"uplift": tree.uplift}
    yes, no = map(_node, tree.branches)
    return {"feature": tree.split.feature, "value": tree.split.value, "yes": yes, "no": no}
