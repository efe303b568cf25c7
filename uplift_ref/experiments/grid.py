"""Ours: what the simulated trials run. Every world of `worlds.py` takes part."""

from typing import Any

SIZES = (200, 2000)
DEPTHS = (1, 3)
TRIALS = 8  # by default; the results page has 20
FRESH_PEOPLE = 2000  # on whom each model is measured
STAGES = (1, 3, 11, 21, 51, 101)  # the numbers of rounds at which that is done
LARGE_LEAF = 0.025  # of the trial's records, from each group: 5 of 200, and 50 of 2,000

# Our variants are named METHOD+OPTION+..., and each option changes one setting.
OPTIONS: dict[str, dict[str, Any]] = {
    "outcomes": {"balance_outcomes": True},
    "baseline": {"balance_baseline": True},
    "combined": {"restart": "combined"},
    "start": {"start_balanced": True},
    "leaves": {},  # min_group_size, from LARGE_LEAF and the trial's size
}
VARIANTS_AT_ANY_DEPTH = ("base+leaves", "bagging+leaves", "adaboost+start+baseline+leaves")
VARIANTS_OF_STUMPS = (
    "adaboost+leaves",
    "adaboost+outcomes",
    "adaboost+combined",
    "adaboost+start",
    "adaboost+start+outcomes",
    "adaboost+start+combined",
    "adaboost+start+baseline",
)
