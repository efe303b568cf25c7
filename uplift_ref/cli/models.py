"""`uplift-ref fit` and `uplift-ref predict`."""

import argparse
import csv
import io
import sys
import warnings
from itertools import count
from pathlib import Path

from ..applied.csv_input.spelling import fold
from ..applied.csv_input.table import as_text
from ..applied.estimator import UpliftBoost
from ..applied.evaluation import stall_advice
from ..applied.params import MAX_ROUNDS
from ..applied.trial_file import read_rows_for
from ..ensemble import RestartWarning
from ..rules import RULES
from . import reading
from .console import note, warn, whole

_EMPTY = "the model has no members: it scores every row 0 and treats nobody"


def configure_fit(parser: argparse.ArgumentParser) -> None:
    reading.add_trial_file(parser)
    add = parser.add_argument
    add("--model", type=Path, required=True, metavar="M.json", help="where to write the model")
    add("--rule", choices=RULES, default="adaboost", help="default adaboost")
    add("--rounds", type=whole(1, MAX_ROUNDS), default=101, metavar="N", help="default 101")


def run_fit(args: argparse.Namespace) -> int:
    if args.model.is_dir() or not args.model.parent.is_dir():
        raise ValueError(f"{args.model}: --model must name a file in a folder that exists")
    if args.model.exists() and args.model.samefile(args.file):
        raise ValueError(f"{args.model}: --model would overwrite the data; choose another name")
    source = reading.read(args)
    trial = source.trial
    print(reading.account_text(source), flush=True)
    warn(source.warnings)
    model = UpliftBoost(
        args.rule,
        args.rounds,
        args.depth,
        args.restart,
        args.balance_outcomes,
        args.seed,
        categorical=[feature.name for feature in trial.features if feature.categorical],
    )
    with warnings.catch_warnings(action="ignore", category=RestartWarning):  # said below, in flags
        model.fit(dict(zip(trial.names, zip(*trial.X))), trial.y, trial.treatment)
    model.save(args.model)
    members = len(model.ensemble_.members())
    print(f"\n{args.model} has {members} members from {args.rounds} rounds.")
    print("Whether it beats random targeting is for `uplift-ref evaluate` to say.", flush=True)
    warn(stall_advice(trial, {args.rule: members}, args.rounds, args.balance_outcomes))
    warn([] if members else [_EMPTY])
    return 0


def configure_predict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="M.json", help="a file that fit wrote")
    reading.add_file(parser)


def run_predict(args: argparse.Namespace) -> int:
    model = UpliftBoost.load(args.model)
    table, X = read_rows_for(model, args.file, reading.DECIMALS.get(args.decimal), args.encoding)
    rows = X or [()] * len(table.rows)
    scores, decisions = model.predict(rows), model.decide(rows)
    added = [_unused(name, table.names) for name in ("score", "decision")]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    output = csv.writer(sys.stdout, lineterminator="\n")
    output.writerow(map(as_text, table.names + added))
    for row, score, decision in zip(table.rows, scores, decisions):
        output.writerow([*map(as_text, row), score, decision])
    sys.stdout.flush()
    warn(table.warnings + ([] if model.ensemble_.members() else [_EMPTY]))
    for each in table.skipped:
        note(f"Left out: {each}.")
    note(
        f"{added[0]} ranks whom to treat first; it is not an effect size. {added[1]} 1 means treat."
    )
    return 0


def _unused(name: str, names: list[str]) -> str:
    candidates = (name if k == 1 else f"{name}_{k}" for k in count(1))
    return next(each for each in candidates if each not in map(fold, names))
