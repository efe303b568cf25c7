"""How often `evaluate` announces a winner where there is none, and where there is one.

Run it with: python -m tests.benchmarks.false_alarms
"""

import random
from concurrent.futures import ProcessPoolExecutor

from uplift_ref import Trial
from uplift_ref.applied.evaluation import findings, winners
from uplift_ref.experiments.protocol import Settings, run_split


def simulated(n, rate, uplift, seed, overall=0.0):
    """x0 sways the outcome in both groups alike. x1 says whether treatment helps or harms."""
    uniform = random.Random(seed).random
    X = [[round(uniform(), 2), int(10 * uniform()), "abc"[int(3 * uniform())]] for _ in range(n)]
    treatment = [i % 2 for i in range(n)]
    chances = [
        rate * (0.6 + 0.8 * x[0]) + t * (overall + (uplift if x[1] < 5 else -uplift))
        for x, t in zip(X, treatment)
    ]
    return Trial(X, [int(uniform() < chance) for chance in chances], treatment)


def alarms(seeds, n, rate, rounds, splits, uplift=0.0, overall=0.0):
    trials = (simulated(n, rate, uplift, seed, overall) for seed in seeds)
    results = ([run_split(t, Settings(rounds=rounds), k) for k in range(splits)] for t in trials)
    return sum(bool(winners(findings(each))) for each in results)


# data sets; then rows, success rate, rounds, splits, uplift, and an effect that is the same for all
SCENARIOS = [
    (200, 20, 0.5, 21, 64),
    (200, 100, 0.5, 21, 64),
    (100, 100, 0.5, 101, 64),
    (200, 1000, 0.5, 11, 10),
    (200, 1000, 0.05, 11, 10),
    (200, 1000, 0.4, 11, 10, 0.0, 0.2),
    (100, 1000, 0.5, 11, 10, 0.1),
    (100, 1000, 0.5, 11, 10, 0.2),
]

if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        counts = [pool.submit(alarms, range(n), *rest) for n, *rest in SCENARIOS]
        for (n, *rest), count in zip(SCENARIOS, counts):
            print(rest, f"a winner in {count.result()} of {n}", flush=True)
