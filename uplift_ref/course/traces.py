"""The runs that tutorials/explorer.html steps through."""

import math
from typing import Any

from ..boosting import Step, boost
from ..bound import ensemble_errors, member_beta
from ..ensemble import Ensemble, vote
from ..errors import indicators, weighted_errors
from ..experiments.worlds import WORLDS
from ..rules import RULES
from ..tree import Tree, TreeLearner
from ..trial import Trial

PEOPLE, ROUNDS = 300, 60


def trial() -> Trial:
    """From the world `disc`, with features of three decimals."""
    drawn = WORLDS["disc"].draw(PEOPLE)
    return Trial([[round(value, 3) for value in x] for x in drawn.X], drawn.y, drawn.treatment)


def traces() -> dict[str, Any]:
    data = trial()
    runs = {name: list(boost(data, TreeLearner(), rule, ROUNDS)) for name, rule in RULES.items()}
    return {
        "people": [[*x, t, y] for x, t, y in zip(data.X, data.treatment, data.y)],
        "runs": {
            name: [_round(data, run[:m]) for m in range(1, ROUNDS + 1)]
            for name, run in runs.items()
        },
    }


def _round(data: Trial, so_far: list[Step]) -> dict[str, Any]:
    r, weights, next_weights = so_far[-1]
    assert isinstance(r.model, Tree)
    rounds = [step.round for step in so_far]
    after = weighted_errors(data, next_weights, indicators(data, r.model.decide(data.X)))
    h_f = Ensemble(rounds).decide(data.X)
    numbers: dict[str, Any] = {
        "eps_t": r.errors.eps_t,
        "eps_c": r.errors.eps_c,
        "p_t": r.errors.p_t,
        "next_p_t": after.p_t,
        "next_eps": after.eps,
        "product": math.prod(each.factor or 1 for each in rounds),
        "error": ensemble_errors(data, so_far[0].weights, h_f).eps,
    }
    if r.betas:
        numbers |= r.betas._asdict() | {"factor": r.factor, "vote": vote(member_beta(r.betas))}
    feature, _, threshold = r.model.split or (0, "<=", 1)
    corners = [[threshold] * 2, [threshold + 1] * 2]  # one passes the test, and one fails it
    return {name: round(float(number), 8) for name, number in numbers.items()} | {
        "stump": [feature, round(threshold, 4), *r.model.decide(corners)],
        "weights": [round(100 * PEOPLE * w) for w in weights],  # 100 is the mean
    }
