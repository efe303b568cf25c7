"""`uplift-ref evaluate`: the protocol of §4.2 on the user's own file."""

import argparse
import json
from pathlib import Path

from ..applied import evaluation
from ..applied.params import MAX_ROUNDS
from ..experiments import figures
from ..experiments.protocol import LABELS, Settings, run_studies
from ..rules import RULES
from . import reading
from .console import ProgressLine, add_jobs, aligned, note, warn, whole, workers


def configure(parser: argparse.ArgumentParser) -> None:
    reading.add_trial_file(parser)
    add = parser.add_argument
    add(
        "--rounds", type=whole(1, MAX_ROUNDS), metavar="N", help="default 101, fewer on large files"
    )
    add("--splits", type=whole(5, 10_000), metavar="N", help="default 10 to 64, by the file's size")
    add("--plot", type=Path, metavar="FILE", help="draw the uplift curves")
    add("--json", action="store_true", help="print the result as JSON")
    add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    if args.plot:
        figures.check_can_draw(args.plot)
    source = reading.read(args)
    trial = source.trial
    for label, group in zip((source.treated, source.control), trial.by_group(trial.y)):
        if len(group) < evaluation.LEAST_RECORDS:
            least = f"holding some out needs at least {evaluation.LEAST_RECORDS}"
            raise ValueError(f"{args.file}: the group {label!r} has {len(group)} rows; {least}")
    rounds, splits = evaluation.plan(trial, args.depth, args.rounds, args.splits)
    if not args.json:
        print(reading.account_text(source))
        print(
            f"\n{splits} random 80/20 splits, {rounds} rounds, trees of depth {args.depth}.",
            flush=True,
        )
    warn(source.warnings)
    if rounds < Settings().rounds and not args.rounds:
        note(f"To save time this runs {rounds} rounds; fit runs 101 unless it is given --rounds.")

    settings = Settings(args.depth, rounds, args.restart, args.balance_outcomes, args.seed)
    with workers(args.jobs) as executor:
        studies = {("file", settings): (trial, splits)}
        (results,) = run_studies(studies, None, executor, ProgressLine()).values()
    found = evaluation.findings(results)
    members = {rule: found[rule].members for rule in RULES}
    advice = evaluation.stall_advice(trial, members, rounds, args.balance_outcomes)
    if args.json:
        result = {
            "version": 1,
            "data": reading.account(source),
            "settings": settings._asdict() | {"splits": splits},
            "methods": {method: finding._asdict() for method, finding in found.items()},
            "beat_random": evaluation.winners(found),
            "verdict": evaluation.verdict(found),
            "warnings": source.warnings + advice,
        }
        print(json.dumps(result, indent=2))
    else:
        _print_findings(found)
    warn(advice)
    if args.plot:
        figures.draw_methods(args.plot, f"Mean of {splits} held-out uplift curves", results)
    return 0


def _print_findings(found: dict[str, evaluation.Finding]) -> None:
    rows = [
        [LABELS[method], f"{f.auuc:z.4f}", f"{f.low:z.4f} to {f.high:z7.4f}", f"{f.members:.0f}"]
        for method, f in found.items()
    ]
    print(f"\n{aligned([['', 'AUUC', 'interval', 'members'], *rows])}")
    print("Random targeting has AUUC 0. The 95% intervals allow for the overlap of the splits,")
    print(f"and for trying five models.\n\n{evaluation.verdict(found)}", flush=True)
