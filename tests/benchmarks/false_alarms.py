"""How often `evaluate` announces a winner where there is none, and where there is one.

Run it with: python -m tests.benchmarks.false_alarms
"""

import contextlib
import csv
import io
import json
import random
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from uplift_ref import World
from uplift_ref.cli.main import main
from uplift_ref.experiments.output import markdown_table

FILES = 100


def world(rate=0.5, overall=0.0, uplift=0.0):
    """x0 sways the outcome in both groups alike. x1 says whether treatment helps or harms."""
    return World(
        "",
        lambda x: rate * (0.6 + 0.8 * x[0]),
        lambda x: overall + (uplift if x[1] < 5 else -uplift),
        lambda u: [round(u(), 2), int(10 * u()), "abc"[int(3 * u())]],
    )


def drawn(n, seed, **truth):
    trial = world(**truth).draw(n, seed)
    return [[*x, t, y] for x, t, y in zip(trial.X, trial.treatment, trial.y)]


def unequal_shares(n, seed):
    """There is no effect, so the groups can be dealt anew."""
    uniform = random.Random(seed).random
    return [[*x, int(uniform() < 0.25 + 0.5 * x[0]), y] for *x, _, y in drawn(n, seed)]


def repeated(n, seed):
    return drawn(n // 4, seed) * 4


def few_kinds(n, seed):
    return [[int(x0 > 0.5), 0, x2, t, y] for x0, _, x2, t, y in drawn(n, seed)]


class Scenario(NamedTuple):
    about: str
    rows: Callable
    n: int = 1000
    rounds: int = 11
    splits: int = 10


SCENARIOS = [
    Scenario("None", drawn, 40, 21, 64),
    Scenario("None", drawn, 100, 21, 64),
    Scenario("None", drawn),
    Scenario("None, and 5% succeed", partial(drawn, rate=0.05)),
    Scenario("None, and only six distinct rows of features", few_kinds),
    Scenario("None, but the share treated runs from 25% to 75% with a feature", unequal_shares),
    Scenario("None, but every row is there four times", repeated),
    Scenario("+20 points for everybody", partial(drawn, rate=0.4, overall=0.2)),
    Scenario("+10 points for one half, −10 for the other", partial(drawn, uplift=0.1)),
    Scenario("+20 points for one half, −20 for the other", partial(drawn, uplift=0.2)),
]


def verdicts(scenario, seed):
    """The command itself, on a file."""
    with tempfile.TemporaryDirectory() as folder:
        with open(path := Path(folder, "f.csv"), "w", newline="") as file:
            csv.writer(file).writerows([[*"abcty"], *scenario.rows(scenario.n, seed)])
        options = f"--treatment t --outcome y --rounds {scenario.rounds} --splits {scenario.splits}"
        output = io.StringIO()
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
            assert main(["evaluate", str(path), *options.split(), "--jobs", "1", "--json"]) == 0
    found = json.loads(output.getvalue())
    actions = {a: found["supports"] == a for a in ("target", "treat all", "treat none", "withheld")}
    return {"winner": bool(found["beat_random"])} | actions


if __name__ == "__main__":
    rows = []
    with ProcessPoolExecutor() as pool:
        for s in SCENARIOS:
            files = list(pool.map(partial(verdicts, s), range(FILES)))
            counts = [str(sum(file[key] for file in files)) for key in files[0]]
            rows.append([s.about, f"{s.n:,}", f"{s.rounds}, {s.splits}", *counts])
    print(markdown_table(["Effect of the treatment", "Rows", "Rounds, splits", *files[0]], rows))
