"""A whole run, round by round. Each round is judged from the port's own previous weights."""

import math
from itertools import product
from typing import Any

from ..boosting import betas_or_restart, normalise, random_weights, update
from ..bound import Betas, member_beta
from ..errors import Errors, indicators, weighted_errors
from ..rules import RULES
from ..support.arithmetic import TOLERANCE, Number
from ..tree import Tree
from .audit_tree import TreeAudit
from .audit_weights import UPDATE_T, audit_errors, audit_shares, audit_update, read_weights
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
        self.rule, self.draws = RULES[case["rule"]], iter(case["uniforms"])
        self.initial = first_weights(case, self.trial, self.kind)
        self.members: list[tuple[Tree, float]] = []

    def run(self, reply: Json) -> None:
        weights = self._weights(START, reply, "initial_weights")
        audit_shares(self.judge, START, "initial_weights", self.initial, weights)
        for m, r in enumerate(items(LOOP, "rounds", reply.get("rounds"), self.case["n_rounds"]), 1):
            try:
                weights = self._round(fields(LOOP, "the round", r), normalise(weights))
            except Fault as fault:
                fault.round = m
                raise
        self._output(reply)

    def _round(self, r: Json, weights: list[Number]) -> list[Number]:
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
        audit_update(judge, trial, e, update(trial, weights, e, betas), updated)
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
        expected = random_weights(self.trial, self.initial, balanced, self.draws.__next__)
        drawn = self._weights(DRAW, r, "next_weights")
        if balanced:
            p_t = float(sum(self.trial.by_group(normalise(drawn))[0]))
            self.judge.close(REBALANCE, "the treatment group's share of next_weights", 0.5, p_t)
        audit_shares(self.judge, DRAW, "next_weights", expected, drawn)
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
            self.judge.close(SCORE, f"scores[{i}]", sums[i], score, scale=max(1, half))
        for i, h_f in enumerate(items(DECISION, "decisions", reply.get("decisions"), len(X))):
            margin = sums[i] - half + TOLERANCE if votes else -math.inf
            self.judge.decision(DECISION, f"decisions[{i}]", margin, h_f)

    def _weights(self, blame: Blame, reply: Json, name: str) -> list[Number]:
        return read_weights(blame, name, reply.get(name), len(self.trial.y), self.kind)
