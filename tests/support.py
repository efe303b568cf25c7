"""Small things that many tests need."""

import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from uplift_ref import Trial

ROOT = Path(__file__).resolve().parents[1]
HALF = Fraction(1, 2)


class Fixed:
    """A model whose decisions on the training rows are given."""

    def __init__(self, decisions):
        self.decisions = decisions

    def decide(self, X):
        return [self.decisions[row[0]] for row in X]


def scripted(*decisions):
    """A learner that returns the given models in turn."""
    models = iter(decisions)
    return lambda trial, weights: Fixed(next(models))


def numbered(y, treatment):
    """A trial whose one feature is the record's number."""
    return Trial([[i] for i in range(len(y))], y, treatment)


def exact(trial):
    return [Fraction(1)] * len(trial.y)


def exponential(*draws):
    """A source of uniform numbers from which a restart makes the given Exp(1) draws."""
    return iter([-math.expm1(-draw) for draw in draws]).__next__


def shares(trial, weights, h):
    """ε^T, ε^C, p^T and ε from the definitions, sharing no code with the package."""
    records = list(zip(weights, trial.treatment, trial.y, h))
    treated = sum(w for w, t, _, _ in records if t)
    control = sum(w for w, t, _, _ in records if not t)
    wrong_t = sum(w for w, t, y, h_i in records if t and h_i != y)
    wrong_c = sum(w for w, t, y, h_i in records if not t and h_i == y)
    whole = treated + control
    return wrong_t / treated, wrong_c / control, treated / whole, (wrong_t + wrong_c) / whole


def run(*arguments, stdin="", python=()):
    """The command, as a user runs it in a clone."""
    command = [sys.executable, *python, "-m", "uplift_ref", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, input=stdin, capture_output=True, encoding="utf-8")


def peer(module):
    return pytest.importorskip(module, reason=f'{module} is missing: pip install ".[peers]"')
