"""A whole run, round by round. Each round is judged from the port's own previous weights."""

import math
import sys
from fractions import Fraction
from functools import partial
from itertools import compress, product
from typing import Any

from ..balance import rebalance
from ..boosting import betas_or_restart, normalise, random_weights, update
from ..bound import Betas, member_beta
from ..errors import Errors, indicators, weighted_errors
from ..rules import RULES
from ..support.arithmetic import TOLERANCE, Number, Weights
from ..tree import Tree
from .audit_tree import TreeAudit
from .audit_weights import (
    FREE,
    UPDATE_T,
    audit_errors,
    audit_shares,
    audit_update,
    read_weights,
    with_or_without_floor,
)
from .judge import Blame, Fault, Judge, brief, fields, items, number
from .port import Json, first_weights, kind_for, starts_balanced, trial_of

START = Blame("1", "Table 1, the initial weights")
LOOP = Blame("2", "one entry per round, restarts too")
RESTART = Blame("2e", "the restart test")
DRAW = Blame("2e(i)", "the random weights")
REBALANCE = Blame("2e(i)", "Eq. 6, balance after a restart")
MEMBER = Blame("2h", "Eq. 13, the smaller beta")
SCORE = Blame("output", "§2.1, the score s(x)")
DECISION = Blame("output", "Eq. 2")
BETAS = {
    "adaboost": Blame("2d", "Eq. 18"),
    "balanced": Blame("2d", "Eq. 21 (Theorem 2, corrected) and Eq. 7"),
    "balanced_forgetting": Blame("2d", "Eq. 7 and 23"),
}


class RunAudit:
    def __init__(self, judge: Judge, case: Json) -> None:
        self.judge, self.case, self.trial, self.kind = judge, case, trial_of(case), kind_for(case)
        self.rule, self.used = RULES[case["rule"]], 0  # `used` counts the uniforms drawn so far
        self.initial: Weights = []
        self.members: list[tuple[Tree, float]] = []

    def run(self, reply: Json) -> None:
        weights = self._weights(START, reply, "initial_weights")
        expected = first_weights(self.case, self.trial, float)
        try:
            audit_shares(self.judge, START, "initial_weights", expected, weights)
        except Fault:
            if min(w for w in expected if w) > FREE and min(self._given()) > FREE:
                raise
            audit_shares(self.judge, START, "initial_weights", self._exact_start(), weights)
        # Restarts draw on the port's own first weights, and for every record that was given any.
        least = self.kind(sys.float_info.min)
        self.initial = [
            w or least if given else w for w, given in zip(weights, self.case["weights"])
        ]
        for m, r in enumerate(items(LOOP, "rounds", reply.get("rounds"), self.case["n_rounds"]), 1):
            try:
                one_round = partial(self._round, fields(LOOP, "the round", r))
                weights = with_or_without_floor(
                    self.judge, one_round, normalise(weights), self.initial
                )
            except Fault as fault:
                fault.round = m
                raise
        self._output(reply)

    def _given(self) -> list[float]:
        top = max(self.case["weights"])
        return [w / top for w in self.case["weights"] if w]

    def _exact_start(self) -> Weights:
        """Step 1 without the floor."""
        weights: Weights = list(map(Fraction, self.case["weights"]))
        if self.case["balance_outcomes"]:
            successes = sum(compress(weights, self.trial.y))
            odds = (sum(weights) - successes) / successes
            weights = [w * odds if y else w for w, y in zip(weights, self.trial.y)]
        return rebalance(self.trial, weights) if starts_balanced(self.case) else weights

    def _round(self, r: Json, weights: Weights) -> list[Number]:
        judge, trial = self.judge, self.trial
        tree = TreeAudit(judge, trial, weights).tree(r.get("tree"), self.case["max_depth"])
        e = indicators(trial, tree.decide(trial.X))
        errors = weighted_errors(trial, weights, e)
        audit_errors(judge, errors, r)
        # Near 1, an error's last digit moves 1 − ε a lot; so the port's own errors count too.
        own = Errors(
            self.kind(min(r["eps_t"], 1)), self.kind(min(r["eps_c"], 1)), errors.p_t, errors.p_c
        )
        if self._restarts(r.get("restart"), errors, own):
            return self._drawn_weights(r)
        betas = self._betas(r, errors, own)
        updated = self._weights(UPDATE_T, r, "next_weights")
        audit_update(judge, trial, e, update(trial, weights, e, betas), updated, self.initial)
        judge.close(MEMBER, "beta", member_beta(betas), r.get("beta"))
        self.members.append((tree, r["beta"]))
        return updated

    def _restarts(self, actual: Any, errors: Errors, own: Errors) -> bool:
        if type(actual) not in (bool, int) or actual not in (0, 1):
            raise Fault(RESTART, "restart", "true or false", brief(actual))
        reason = betas_or_restart(errors, self.rule, self.case["restart"])[1]
        if bool(actual) != bool(reason):
            outcomes = (
                betas_or_restart(e, self.rule, self.case["restart"]) for e in self._nudged(own)
            )
            if all(bool(actual) != bool(why) for _, why in outcomes):
                at = f"eps_t = {float(errors.eps_t)!r}, eps_c = {float(errors.eps_c)!r}"
                expected = f"true ({reason})" if reason else "false"
                raise Fault(
                    RESTART, f"restart ({self.case['restart']}) at {at}", expected, brief(actual)
                )
            self.judge.remarks.add("a restart test on its very threshold went the other way")
        return bool(actual)

    def _nudged(self, errors: Errors) -> list[Errors]:
        """ε^T, ε^C and p^T, moved each way by the slack. Exactly 0 and 1 are not in doubt."""
        slack = self.kind(self.judge.slack)
        choices = (
            [x] + [moved for moved in (x - slack, x + slack) if 0 < x < 1 and 0 < moved < 1]
            for x in (errors.eps_t, errors.eps_c, errors.p_t)
        )
        return [errors] + [Errors(*moved) for moved in product(*choices)][1:]

    def _drawn_weights(self, r: Json) -> list[Number]:
        balanced = starts_balanced(self.case)
        alive = sum(map(bool, self.initial))
        draws = iter(self.case["uniforms"][self.used : self.used + alive])
        expected = random_weights(self.trial, self.initial, balanced, draws.__next__)
        drawn = self._weights(DRAW, r, "next_weights")
        if balanced:
            p_t = float(sum(self.trial.by_group(normalise(drawn))[0]))
            self.judge.close(REBALANCE, "the treatment group's share of next_weights", 0.5, p_t)
        audit_shares(self.judge, DRAW, "next_weights", expected, drawn)
        self.used += alive
        return drawn

    def _betas(self, r: Json, errors: Errors, own: Errors) -> Betas:
        blame = BETAS[self.case["rule"]]
        actual = [number(blame, name, r.get(name)) for name in Betas._fields]
        if max(own.eps_t, own.eps_c) == 1 or not all(map(self.judge.near, self.rule(own), actual)):
            for name, expected, beta in zip(Betas._fields, self.rule(errors), actual):
                self.judge.close(blame, name, expected, beta)
        return Betas(*map(self.kind, actual))

    def _output(self, reply: Json) -> None:
        X = self.case["X_new"]
        votes = [(-math.log(beta), tree.decide(X)) for tree, beta in self.members]
        sums = [math.fsum(vote * h[i] for vote, h in votes) for i in range(len(X))]
        half = math.fsum(vote for vote, _ in votes) / 2
        for i, score in enumerate(items(SCORE, "scores", reply.get("scores"), len(X))):
            self.judge.score(SCORE, f"scores[{i}]", sums[i], score, scale=max(1, half))
        for i, h_f in enumerate(items(DECISION, "decisions", reply.get("decisions"), len(X))):
            margin = sums[i] - half + TOLERANCE if votes else -math.inf
            self.judge.decision(DECISION, f"decisions[{i}]", margin, h_f)

    def _weights(self, blame: Blame, reply: Json, name: str) -> list[Number]:
        return read_weights(blame, name, reply.get(name), len(self.trial.y), self.kind)
