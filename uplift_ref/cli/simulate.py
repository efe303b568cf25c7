"""`uplift-ref simulate`: the paper's methods on trials whose truth is known."""

import argparse
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from ..experiments import grid
from ..experiments.simulate import simulate
from ..experiments.worlds import WORLDS
from .console import ProgressLine, add_jobs, add_seed, note, whole, workers


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="use the same DIR again to resume")
    add("--worlds", default=",".join(WORLDS), metavar="A,B", help=f"of {', '.join(WORLDS)}")
    add("--sizes", type=_several(20, 10**6), default=grid.SIZES, metavar="200,2000", help="records")
    add("--depths", type=_several(1, 100), default=grid.DEPTHS, metavar="1,3", help="of the trees")
    add("--trials", type=whole(2), default=grid.TRIALS, metavar="N", help=f"default {grid.TRIALS}")
    add("--variants", action="store_true", help="also run our options, and larger leaves")
    add_seed(parser)
    add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    if not find_spec("matplotlib"):
        note("No picture will be drawn. For that, pip install matplotlib and run this again.")
    with workers(args.jobs) as executor:
        path = simulate(
            args.out,
            args.worlds.replace(",", " ").split(),
            args.sizes,
            args.depths,
            args.trials,
            variants=args.variants,
            seed=args.seed,
            executor=executor,
            progress=ProgressLine("trials"),
        )
    print(f"The report is {path}, with trials.csv beside it.")
    return 0


def _several(least: int, most: int) -> Callable[[str], list[int]]:
    return lambda text: [whole(least, most)(part.strip()) for part in text.split(",")]
