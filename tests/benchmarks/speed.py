"""Time per boosting round beside the first release and other packages, growth, and memory.

Run it in a clone with: python -m tests.benchmarks.speed [HILLSTROM_FILE]
It needs causalml and scikit-learn; see tutorials/reference/speed.md.
"""

import importlib
import io
import random
import resource
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import uplift_ref
from uplift_ref import Trial, UpliftBoost, load
from uplift_ref.experiments.datasets import MEDICAL
from uplift_ref.experiments.hillstrom import load_hillstrom

RELEASE = "ec88918"
REPEATS = 5


def released(folder):
    """The package as it was at RELEASE, imported under another name."""
    command = ["git", "archive", "--prefix=released/", f"{RELEASE}:uplift_ref"]
    archive = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    sys.path.append(folder)
    return importlib.import_module("released")


def seconds_per_round(contenders):
    """Each returns how many rounds it ran. They take turns, so that noise hits all alike."""
    times = {name: [] for name in contenders}
    for _ in range(REPEATS):
        for name, contender in contenders.items():
            start = time.process_time()
            rounds = contender()
            times[name].append((time.process_time() - start) / rounds)
    return {name: statistics.median(each) for name, each in times.items()}


def whole_fit(package, trial, depth, rounds):
    """Checking and sorting the columns is paid once per fit, and is counted."""
    categorical = [j for j, feature in enumerate(trial.features) if feature.categorical]

    def fit():
        fresh = package.Trial(trial.X, trial.y, trial.treatment, categorical=categorical)
        steps = package.boost(fresh, package.TreeLearner(depth), package.rules.adaboost, rounds)
        return sum(1 for _ in steps)

    return fit


def peers(trial, depth, rounds):
    import numpy as np
    from causalml.inference.tree import UpliftTreeClassifier
    from sklearn.ensemble import AdaBoostClassifier
    from sklearn.tree import DecisionTreeClassifier

    from tutorials import numpy_port

    features = trial.features
    coded = [
        [f.values.index(x) if f.categorical else x for f, x in zip(features, row)]
        for row in trial.X
    ]
    X = np.array(coded, float)
    filled = np.where(np.isnan(X), np.nanmedian(X, axis=0), X)  # the peers take no NaN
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

    return {"causalml": causalml, "scikit-learn": scikit_learn, "NumPy port": port}


def continuous(n):
    """Ten features with every value distinct, two of which carry the uplift."""
    uniform = random.Random(0).random
    X = [[uniform() for _ in range(10)] for _ in range(n)]
    treatment = [int(uniform() < 0.5) for _ in X]
    chances = [0.5 + (t - 0.5) * 0.4 * (x[0] + x[1] - 1) for x, t in zip(X, treatment)]
    return Trial(X, [int(uniform() < chance) for chance in chances], treatment)


def one_hot(trial):
    def spread(feature, x):
        return [int(x == value) for value in feature.values] if feature.categorical else [x]

    X = [[v for pair in zip(trial.features, row) for v in spread(*pair)] for row in trial.X]
    return Trial(X, trial.y, trial.treatment)


def peak_megabytes(path, depth):
    trial = load_hillstrom(path)
    UpliftBoost(max_depth=depth, balance_outcomes=True).fit(trial.X, trial.y, trial.treatment)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000  # Linux counts kilobytes


def compare(name, trial, release):
    rounds = 20 if len(trial.y) > 1000 else 101
    for depth in 1, 3:
        contenders = {"ours": whole_fit(uplift_ref, trial, depth, rounds)}
        contenders[RELEASE] = whole_fit(release, trial, depth, rounds)
        times = seconds_per_round(contenders | peers(trial, depth, rounds))
        mine = times.pop("ours")
        ratios = ", ".join(f"{mine / t:.2f} x {other}" for other, t in times.items())
        print(f"{name}, depth {depth}: {1000 * mine:.2f} ms a round, {ratios}", flush=True)


def growth(name, whole):
    tenth = Trial(whole.X[::10], whole.y[::10], whole.treatment[::10])
    for depth in 1, 3:
        fits = {
            k: whole_fit(uplift_ref, trial, depth, 20) for k, trial in ((1, tenth), (10, whole))
        }
        times = seconds_per_round(fits)
        ratio = times[10] / times[1]
        print(f"{name}, depth {depth}: 10 x the rows, {ratio:.1f} x the time", flush=True)


def main(path=None):
    for depth in (1, 3) if path else ():  # in a new process, and before this one has grown
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            peak = pool.submit(peak_megabytes, path, depth).result()
        print(f"hillstrom, depth {depth}, 101 rounds: peak {peak:.0f} MB", flush=True)
    trials = {name: load(name) for name in MEDICAL} | {"continuous": continuous(10_000)}
    if path:
        trials["hillstrom"] = load_hillstrom(path)
        trials["hillstrom, one-hot"] = one_hot(trials["hillstrom"])
    with tempfile.TemporaryDirectory() as folder:
        release = released(folder)
        for name, trial in trials.items():
            compare(name, trial, release)
    growth("continuous", continuous(40_000))
    if path:
        growth("hillstrom", trials["hillstrom"])


if __name__ == "__main__":
    main(*sys.argv[1:])
