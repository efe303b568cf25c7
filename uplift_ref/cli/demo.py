"""`uplift-ref demo`: the three rules at work on one of the paper's trials."""

import argparse
import random
from pathlib import Path
from statistics import fmean, stdev

from ..boosting import Step, boost
from ..errors import indicators, weighted_errors
from ..experiments import figures
from ..experiments.datasets import MEDICAL, load
from ..experiments.protocol import COMPARED, LABELS, Settings, final_auuc, run_studies
from ..rules import RULES
from ..support.arithmetic import HALF, rounded
from ..support.display import aligned
from ..tree import TreeLearner
from ..trial import Trial
from .console import add_seed, whole

_HEAD = "m eps_T eps_C beta_T beta_C factor p_T' eps' balanced forgets bound".split()
_WHY_ALL_THREE = """
Each rule is only promised two properties, but balanced forgetting may show all three. Its bound
falls when the two errors are close: with S the smaller and L the larger, when L*L < S*(1-L).
Some rounds meet that, and others do not: at errors of 0.1 and 0.4, its factor would be 1.225."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dataset", choices=MEDICAL, default="veteran", metavar="NAME",
                        help=f"{', '.join(MEDICAL)} (default: the first)")  # fmt: skip
    parser.add_argument("--splits", type=whole(2), metavar="N", help="default 64; 20 for colon")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the uplift curves")
    add_seed(parser)


def run(args: argparse.Namespace) -> int:
    if args.plot:
        figures.check_can_draw(args.plot)
    trial = load(args.dataset)
    treated, control = (f"{sum(y)} of {len(y)}" for y in trial.by_group(trial.y))
    print(f"{args.dataset}: successes in {treated} treated records and {control} controls.\n")
    print("The first rounds on all records, with stumps. A prime marks the next round's weights:")
    print("balance is p_T' = 1/2, forgetting is eps' = 1/2, and the bound falls if factor < 1.")
    for name, rule in RULES.items():
        steps = boost(trial, TreeLearner(), rule, 6, uniform=random.Random(args.seed).random)
        rows = [[m, *_describe(trial, step)] for m, step in enumerate(steps, 1)]
        print(f"\n{LABELS[name]}\n{aligned([_HEAD, *rows], left=0)}")
    print(_WHY_ALL_THREE)

    n = args.splits or (64 if len(trial.y) < 500 else 20)
    print(f"\nHeld-out AUUC over {n} random 80/20 splits, stumps, 101 rounds.", flush=True)
    (results,) = run_studies({(args.dataset, Settings(seed=args.seed)): (trial, n)}).values()
    rows = [["", "mean", "std. dev.", "std. error", "members"]]
    for method in COMPARED:
        values, members = final_auuc(results, method), fmean(r["members"][method] for r in results)
        numbers = fmean(values), stdev(values), stdev(values) / n**0.5
        rows.append([LABELS[method], *(f"{x:.3f}" for x in numbers), f"{members:.0f}"])
    print(aligned(rows))
    print("Random targeting has AUUC 0. The splits overlap, so the standard error speaks of this")
    print("data set only; `reproduce` also gives intervals for the methods.")
    if args.plot:
        figures.draw_methods(args.plot, f"{args.dataset}: mean of {n} held-out curves", results)
        print(f"The uplift curves are in {args.plot}.")
    return 0


def _describe(trial: Trial, step: Step) -> list[object]:
    """The properties are measured on the next weights, not assumed from the rule."""
    r = step.round
    after = weighted_errors(trial, step.next_weights, indicators(trial, r.model.decide(trial.X)))
    errors, p_t = [f"{float(e):.3f}" for e in (r.errors.eps_t, r.errors.eps_c)], after.p_t
    balanced, forgets = ("no" if rounded(x - HALF) else "yes" for x in (p_t, after.eps))
    if r.betas is None or r.factor is None:
        return [*errors, "-", "-", "-", f"{float(p_t):.3f}", "-", balanced, "-", "restart"]
    numbers = [f"{float(x):.3f}" for x in (*r.betas, r.factor, p_t, after.eps)]
    return [*errors, *numbers, balanced, forgets, "grows" if r.factor > 1 else "falls"]
