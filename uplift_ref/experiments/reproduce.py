"""§4 from end to end: run the splits, then write the numbers, the figures and the report."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from importlib.util import find_spec
from pathlib import Path

from ..support import checks
from ..trial import Trial
from . import figures
from .output import Output
from .protocol import Settings, run_studies
from .scorecard.claims import DEPTHS, Results, Scoreboard
from .scorecard.csv_files import tables
from .scorecard.report import report
from .store import Progress, quietly

_TREES = {1: "stumps", 3: "trees of depth 3"}


def reproduce(
    out: str | os.PathLike[str],
    trials: Mapping[str, Trial],
    splits: int | Mapping[str, int] = 256,
    *,
    seed: int = 0,
    restart: str = "per_group",
    balance_outcomes: bool = False,
    executor: Executor | None = None,
    progress: Progress = quietly,
) -> Path:
    """Write everything into `out`, resuming from what it holds, and return the report's path.

    `splits` is one number, or one for each trial. With no executor, all runs in this process.
    """
    folder = Path(out)
    settings = Settings(restart=restart, balance_outcomes=balance_outcomes, seed=seed)
    counts = splits if isinstance(splits, Mapping) else dict.fromkeys(trials, splits)
    if not trials:
        raise ValueError("trials is empty; give at least one, such as {'veteran': load('veteran')}")
    for name in trials:
        checks.whole_number(f"the number of splits for {name}", counts.get(name), least=2)
    studies = {
        (name, settings._replace(depth=depth)): (trial, counts[name])
        for name, trial in trials.items()
        for depth in DEPTHS
    }
    found = run_studies(studies, folder / "splits", executor, progress)
    results = {(name, study.depth): each for (name, study), each in found.items()}
    claims = Scoreboard(results).claims()
    output = Output(folder)
    for name, text in tables(results, claims).items():
        output.write(name, text)
    drawn = _draw(output, results, settings)
    return output.write("report.md", report(results, claims, settings, trials, drawn))


def _draw(output: Output, results: Results, settings: Settings) -> dict[str, str]:
    """Each figure's file and title. Figures of an earlier run must not pass for this one's."""
    for k in range(1, 5):
        output.withdraw(f"figure{k}.png")
    titles: dict[str, str] = {}
    if not find_spec("matplotlib"):
        return titles
    for k, (name, depth) in enumerate([("veteran", 1), ("colon_death", 3)], 1):
        if (name, depth) in results:
            title = f"Figure {k}: uplift curves on {name}, {_TREES[depth]}"
            output.write(f"figure{k}.png", figures.growth(title, results[name, depth], settings))
            titles[f"figure{k}.png"] = title
    for k, depth in enumerate(DEPTHS, 3):
        title = f"Figure {k}: AUUC by ensemble size, {_TREES[depth]}, with plain 95% intervals"
        panels = {name: splits for (name, d), splits in results.items() if d == depth}
        output.write(f"figure{k}.png", figures.sizes(title, panels, settings))
        titles[f"figure{k}.png"] = title
    return titles
