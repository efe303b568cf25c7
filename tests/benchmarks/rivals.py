"""What a user would pick instead, on the very trials that `uplift-ref simulate` drew.

Run it with: python -m tests.benchmarks.rivals DIR/trials.csv [SEED]
It needs causalml and scikit-learn; see tutorials/reference/speed.md. Nothing is tuned: each model
has its package's defaults, but for the forest's 100 trees and its E-divergence criterion.
"""

import csv
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean

import numpy as np
from causalml.inference.tree import UpliftRandomForestClassifier
from sklearn.ensemble import GradientBoostingClassifier, GradientBoostingRegressor

from uplift_ref.experiments.intervals import estimate
from uplift_ref.experiments.output import markdown_table
from uplift_ref.experiments.truth import trial_and_people
from uplift_ref.experiments.worlds import WORLDS

OURS = [("adaboost", "1"), ("adaboost", "3"), ("bagging+leaves", "3")]  # method and depth


def forest(X, y, t, new):
    model = UpliftRandomForestClassifier(
        control_name="c", n_estimators=100, evaluationFunction="ED", random_state=0, n_jobs=1
    )
    model.fit(X, treatment=np.where(t, "t", "c"), y=y)
    return np.asarray(model.predict(new))[:, 0]


def two_models(X, y, t, new):
    """One classifier for each group, and the difference of their probabilities."""

    def rate(group):
        if len(set(y[t == group])) == 1:
            return np.full(len(new), y[t == group][0])
        model = GradientBoostingClassifier(random_state=0).fit(X[t == group], y[t == group])
        return model.predict_proba(new)[:, 1]

    return rate(1) - rate(0)


def transformed_outcome(X, y, t, new):
    """One regression, on a target whose mean at x is the uplift."""
    target = (y - y.mean()) * np.where(t, 1 / t.mean(), -1 / (1 - t.mean()))
    return GradientBoostingRegressor(random_state=0).fit(X, target).predict(new)


RIVALS = forest, two_models, transformed_outcome


def shares(seed, key):
    world, n, k = key
    trial, people = trial_and_people(world, n, seed, k)
    X, new = np.array(trial.X, float), np.array(people, float)
    X, new = (np.where(np.isnan(each), np.nanmedian(X, axis=0), each) for each in (X, new))
    data = X, np.array(trial.y), np.array(trial.treatment), new
    return {rival.__name__: WORLDS[world].share(people, rival(*data).tolist()) for rival in RIVALS}


def main(path, seed=0):
    found = defaultdict(dict)
    with open(path, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if (row["method"], row["depth"]) in OURS and row["share"] != "nan":
                key = row["world"], int(row["n"]), int(row["trial"])
                found[key][f"{row['method']}/{row['depth']}"] = float(row["share"])
    with ProcessPoolExecutor() as pool:
        for key, theirs in zip(found, pool.map(partial(shares, int(seed)), found)):
            found[key] |= theirs
    methods = list(next(iter(found.values())))
    worlds, sizes, trials = (list(dict.fromkeys(column)) for column in zip(*found))

    def row(label, n, some_worlds, less=None):
        texts = []
        for method in methods:
            kth = ([found[world, n, k] for world in some_worlds] for k in trials)
            means = [fmean(one[method] - one.get(less, 0) for one in each) for each in kth]
            texts.append("{:z.2f} ± {:.2f}".format(*estimate(means)))
        return [label, str(n), *texts]

    rows = [row(world, n, [world]) for n in sizes for world in worlds]
    rows += [row("all", n, worlds) for n in sizes]
    rows += [row(f"all, less {methods[0]}", n, worlds, methods[0]) for n in sizes]
    print(markdown_table(["World", "Size", *methods], rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
