"""Time per boosting round beside other packages, growth with the rows, and memory.

Run it with: python -m tests.benchmarks.speed [HILLSTROM_FILE]
It needs causalml and scikit-learn; see tutorials/reference/speed.md.
"""

import random
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from uplift_ref import TreeLearner, Trial, UpliftBoost, boost, load, rules
from uplift_ref.experiments.hillstrom import load_hillstrom

REPEATS = 7


def seconds_per_round(contenders):
    """Each returns how many rounds it ran. They take turns, so that noise hits all alike."""
    times = {name: [] for name in contenders}
    for _ in range(REPEATS):
        for name, contender in contenders.items():
            start = time.perf_counter()
            rounds = contender()
            times[name].append((time.perf_counter() - start) / rounds)
    return {name: statistics.median(each) for name, each in times.items()}


def ours(trial, depth, rounds):
    """The ranking of the features is paid once per fit, and is counted."""

    def fit():
        fresh = Trial(trial.X, trial.y, trial.treatment)
        return sum(1 for _ in boost(fresh, TreeLearner(depth), rules.adaboost, rounds))

    return fit


def contenders(trial, depth, rounds):
    import numpy as np
    from causalml.inference.tree import UpliftTreeClassifier
    from sklearn.ensemble import AdaBoostClassifier
    from sklearn.tree import DecisionTreeClassifier

    from tutorials import numpy_port

    features = trial.features
    X = np.array(
        [
            [f.values.index(x) if f.categorical else x for f, x in zip(features, row)]
            for row in trial.X
        ],
        float,
    )
    filled = np.where(
        np.isnan(X), np.nanmedian(X, axis=0), X
    )  # the peers take no categories or NaN
    y, treatment = np.array(trial.y), np.array(trial.treatment)
    arms, generator = np.where(treatment, "t", "c"), np.random.default_rng(0)
    weights, uniforms = generator.exponential(size=len(y)), generator.random(rounds * len(y))

    def causalml():
        for _ in range(min(rounds, 20)):
            tree = UpliftTreeClassifier(
                control_name="c", evaluationFunction="ED", max_depth=depth,
                min_samples_leaf=1, min_samples_treatment=0, n_reg=0,
            )  # fmt: skip
            tree.fit(filled, treatment=arms, y=y, sample_weight=weights)
            tree.predict(filled)
        return min(rounds, 20)

    def scikit_learn():
        model = AdaBoostClassifier(DecisionTreeClassifier(max_depth=depth), n_estimators=rounds)
        return len(model.fit(filled, y == treatment).estimators_)

    def port():
        kinds = np.array([f.categorical for f in features])
        options = {"rule": "adaboost", "restart": "per_group", "balance_outcomes": False}
        options |= {"max_depth": depth, "n_rounds": rounds, "uniforms": uniforms}
        return len(numpy_port.boost(X, kinds, y, treatment, np.ones(len(y)), **options)[1])

    return {
        "ours": ours(trial, depth, rounds),
        "causalml": causalml,
        "scikit-learn": scikit_learn,
        "NumPy port": port,
    }


def continuous(n):
    """The worst case for the sweep: every value is distinct."""
    uniform = random.Random(0).random
    X = [[uniform() for _ in range(5)] for _ in range(n)]
    return Trial(
        X,
        [int(uniform() < 0.4 + 0.2 * x[0] * (i % 2)) for i, x in enumerate(X)],
        [i % 2 for i in range(n)],
    )


def peak_megabytes(path, depth):
    trial = load_hillstrom(path)
    UpliftBoost(max_depth=depth, balance_outcomes=True).fit(trial.X, trial.y, trial.treatment)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000  # Linux counts kilobytes


def main(path=None):
    trials = {name: load(name) for name in ("veteran", "colon_death")}
    if path:
        for depth in 1, 3:  # in a new process, and before this one has grown
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                peak = pool.submit(peak_megabytes, path, depth).result()
            print(f"hillstrom, depth {depth}, 101 rounds: peak {peak:.0f} MB", flush=True)
        trials["hillstrom"] = load_hillstrom(path)
    for name, trial in trials.items():
        for depth in 1, 3:
            times = seconds_per_round(contenders(trial, depth, 20 if name == "hillstrom" else 101))
            mine = times.pop("ours")
            ratios = ", ".join(f"{mine / t:.2f} x {other}" for other, t in times.items())
            print(f"{name}, depth {depth}: {1000 * mine:.2f} ms a round, {ratios}", flush=True)
    pairs = {"continuous": (continuous(4000), continuous(40_000))}
    if path:
        whole = trials["hillstrom"]
        pairs["hillstrom"] = Trial(whole.X[::10], whole.y[::10], whole.treatment[::10]), whole
    for name, (small, large) in pairs.items():
        for depth in 1, 3:
            times = seconds_per_round({1: ours(small, depth, 10), 10: ours(large, depth, 10)})
            print(
                f"{name}, depth {depth}: 10 x the rows, {times[10] / times[1]:.1f} x the time",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
