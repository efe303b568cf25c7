"""The Markdown report of a reproduction."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean

from ...rules import RULES
from ...trial import Trial
from ..intervals import estimate
from ..output import markdown_table
from ..protocol import LABELS, Settings
from .claims import Results, value
from .csv_files import PAIRS, difference
from .verdicts import MORE_SPLITS, WORDS, Claim

_READING = """\
A *cell* is a data set at one depth, such as veteran/1; the paper has 14. A cell that was not
run counts as open. The wording of the claims is ours, and so are these readings: "boosting" is
the mean of the three rules, "usually" is more than half of the cells, and "often" is more than
a third. "Beats" compares AUUC on the same splits, after 101 rounds unless a size is named. The
base model is in score mode.

A mean is followed by the half-widths of two 95% intervals: ± plain (corrected). The **plain**
one says what endless splits of this data set would average, and decides claims about one cell.
Splits share records, so it is too narrow for a claim about a method. Those rest on the
**corrected** interval of Nadeau and Bengio (2003), which adds test size / training size to the
variance's factor 1/n. Neither is adjusted for the number of comparisons. More splits
narrow the plain interval without end, so a claim that it leaves open only **needs more splits**.

The paper does not say how it pools imbalance over splits. Its figure holds if our mean or
maximum is within a tenth of it, and stays open if it lies within the range of our splits. A
limit on imbalance holds if the maximum meets it, and fails if the mean does not."""
_GUESSES = """\
- Features are only what was known before treatment. Table 2 counts more in the medical sets.
- veteran: the test drug is the treatment. Table 2 has the two groups' sizes the other way round.
- burn: the paper names no end point. We take the time to infection.
- bladder: we take each patient's time to the first recurrence.
- colon: Table 2 counts both drug arms, and the text only levamisole. By default we keep both.
- Hillstrom: the women's campaign has 21,387 records, not Table 2's 21,306.
- The paper's figures may count members where we count rounds, restarts included."""


def report(
    results: Results,
    claims: Sequence[Claim],
    settings: Settings,
    trials: Mapping[str, Trial],
    figures: Mapping[str, str],
) -> str:
    sizes = ", ".join(
        dict.fromkeys(
            f"{name} {len(splits)} ({len(trials[name].y):,} records)"
            for (name, _), splits in results.items()
        )
    )
    caveat = ""
    if settings.restart != "per_group" or settings.balance_outcomes:
        caveat = " These options are ours, so the verdicts are not about the algorithm as printed."
    tally = Counter(claim.verdict for claim in claims)
    pictures = [f"![{title}]({name})" for name, title in figures.items()]
    parts = [
        "# Section 4, reproduced",
        f"Splits: {sizes}. Seed {settings.seed}, restart={settings.restart}, "
        f"balance_outcomes={settings.balance_outcomes}.{caveat}",
        "## The paper's claims",
        "Verdicts: "
        + "; ".join(f"{word}, {tally[word]}" for word in [*WORDS.values(), MORE_SPLITS])
        + ".",
        _READING,
        markdown_table(["Place", "Claim", "Measured", "Verdict", "Interval"], map(_claim, claims)),
        "## AUUC after 101 rounds",
        _auuc(results),
        "## Paired differences in AUUC",
        markdown_table(
            ["Cell", *(f"{a} − {b}".replace("_", " ").replace("@", " at ") for a, b in PAIRS)],
            (
                [f"{n}/{d}", *(difference(s, *pair).text() for pair in PAIRS)]
                for (n, d), s in results.items()
            ),
        ),
        "## Members and imbalance",
        "Mean members after 101 rounds, and uplift AdaBoost's largest ratio of group weights.",
        _members(results),
        "## Figures",
        *(pictures or ["None were drawn: they need matplotlib. The CSV files hold their numbers."]),
        "## Where we had to guess",
        _GUESSES,
    ]
    return "\n\n".join(parts) + "\n"


def _claim(claim: Claim) -> list[str]:
    interval = claim.interval
    if interval == "corrected":
        interval += f"; by the plain one, {WORDS[claim.statement.truth('plain')]}"
    return [
        claim.place,
        claim.wording,
        claim.statement.text(claim.interval),
        f"**{claim.verdict}**",
        interval,
    ]


def _auuc(results: Results) -> str:
    rows = (
        [f"{name}/{depth}", *(estimate([value(r, m) for r in splits]).text() for m in LABELS)]
        for (name, depth), splits in results.items()
    )
    return markdown_table(["Cell", *LABELS.values()], rows)


def _members(results: Results) -> str:
    rows = []
    for (name, depth), splits in results.items():
        members = [f"{fmean(r['members'][rule] for r in splits):.1f}" for rule in RULES]
        ratios = [result["imbalance"] for result in splits]
        rows.append([f"{name}/{depth}", *members, f"{fmean(ratios):.2f}", f"{max(ratios):.2f}"])
    return markdown_table(
        ["Cell", *map(LABELS.__getitem__, RULES), "imbalance, mean", "maximum"], rows
    )
