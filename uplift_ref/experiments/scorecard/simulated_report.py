"""The Markdown report of a simulation."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from .. import grid
from ..intervals import estimate
from ..output import markdown_table
from ..worlds import WORLDS
from .simulated import Cell, Finding, Trials, our_questions, paper_claims, ranked

_READING = f"""\
A *cell* is a world, a trial size and a depth, such as additive/2000/1. A model's **share** is its
true AUUC on {grid.FRESH_PEOPLE:,} fresh people over that of the best ranking: 1 is perfect, and 0
is random. It is undefined where everybody has the same uplift. "Boosting" is the mean of the three
rules, after 101 rounds unless a number is named.

A mean is followed by the half-width of its 95% interval. The trials are independent, and
differences are paired. The intervals are not adjusted for their number: where two methods are
equal, one cell in 40 will seem to favour each."""
_VARIANTS = f"""\
A `+` marks our variants. `outcomes` is `balance_outcomes`, `baseline` is `balance_baseline`,
`combined` is `restart="combined"`, `start` is a balanced start, and `leaves` asks for
{grid.LARGE_LEAF:.1%} of the trial's size from each group in every leaf."""


def report(results: Trials, seed: int, drawn: bool) -> str:
    trials = len(next(iter(results.values())))
    worlds = dict.fromkeys(cell.world for cell in results)
    parts = [
        "# Simulated trials",
        f"{trials} independent trials in each of {len(results)} cells, with seed {seed}.",
        markdown_table(["World", "What is true there"], ([w, WORLDS[w].about] for w in worlds)),
        _READING,
    ]
    if drawn:
        parts.append("![The share of each method in each world](shares.png)")
    if rankable := ranked(results):
        parts += ["## The paper's claims", _findings(paper_claims(rankable))]
        parts += ["## Our questions", _VARIANTS, _findings(our_questions(rankable))]
        parts += ["## Share", _by_method(rankable, "share", 1, 2)]
        parts += ["## Share by the number of rounds", _by_rounds(rankable)]
    parts += [
        "## Gain of the decisions",
        "Points of success rate above treating nobody, when Eq. 2 decides. Bagging takes a vote.",
        _by_method(results, "gain", 100, 1, yardsticks=("gain_none", "gain_all", "gain_best")),
        "## Percentage treated",
        _by_method(results, "treats", 100, 0),
        "## Members",
        _by_method(results, "members", 1, 0),
    ]
    return "\n\n".join(parts) + "\n"


def _findings(findings: Iterable[Finding]) -> str:
    header = ["Claim", "Difference in share", "Verdict", "Holds in", "Reversed in"]
    rows = (
        [
            f.wording,
            f"{f.overall.mean:+.3f} ± {f.overall.plain:.3f}",
            f"**{f.verdict}**",
            _places(f.holds, f.cells),
            _places(f.fails, f.cells),
        ]
        for f in findings
    )
    return markdown_table(header, rows)


def _places(cells: Sequence[Cell], of: int) -> str:
    return f"{len(cells)} of {of}: {', '.join(map(_name, cells))}" if cells else "none"


def _name(cell: Cell) -> str:
    return "/".join(map(str, cell))


def _by_method(
    results: Trials, measure: str, scale: int, places: int, yardsticks: Sequence[str] = ()
) -> str:
    names = list(dict.fromkeys(name for trials in results.values() for name in trials[0]))
    rows = []
    for cell, trials in results.items():
        row = [_name(cell)]
        row += [f"{scale * fmean(t['base'][y] for t in trials):z.{places}f}" for y in yardsticks]
        for name in names:
            if name in trials[0]:
                mean, width, _ = estimate([scale * t[name][measure] for t in trials])
                row.append(f"{mean:z.{places}f} ± {width:.{places}f}")
            else:
                row.append("")
        rows.append(row)
    treating = [y.replace("gain_", "treat ").replace("best", "the right ones") for y in yardsticks]
    return markdown_table(["Cell", *treating, *names], rows)


def _by_rounds(results: Trials) -> str:
    """The mean over all cells of one depth and size."""
    measures = [f"share_{m}" for m in grid.STAGES[:-1]] + ["share"]
    rows = []
    for n, depth in dict.fromkeys((cell.n, cell.depth) for cell in results):
        cells = [trials for c, trials in results.items() if (c.n, c.depth) == (n, depth)]
        for name in [name for name in cells[0][0] if name.partition("+")[0] != "base"]:
            by_trial = [[fmean(t[name][m] for t in kth) for kth in zip(*cells)] for m in measures]
            texts = [f"{e.mean:.2f} ± {e.plain:.2f}" for e in map(estimate, by_trial)]
            rows.append([str(n), str(depth), name, *texts])
    return markdown_table(["Size", "Depth", "Method", *map(str, grid.STAGES)], rows)
