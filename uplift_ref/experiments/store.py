"""Finished splits on disk, so that an interrupted run can resume."""

import hashlib
import json
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from pathlib import Path

from ..trial import Trial
from .protocol import Result, Settings, run_tasks

REVISION = 1  # raise it with any change that alters a Result, so that old ones are not reused
Study = tuple[str, Settings]
Progress = Callable[[int, int, float], None]  # splits done, splits in all, share of the work done


def run_studies(
    studies: Mapping[Study, tuple[Trial, int]],
    folder: Path | None = None,
    executor: Executor | None = None,
    progress: Progress = lambda done, total, share: None,
) -> dict[Study, list[Result]]:
    """The given number of splits of each study, in order. `folder` keeps them as they finish."""
    logs = {s: _log_path(folder, s, trial) for s, (trial, _) in studies.items() if folder}
    found = {study: _read(logs[study]) if folder else {} for study in studies}
    todo = [(k, study) for study, (_, n) in studies.items() for k in range(n)]
    # The studies advance side by side, so the pace so far predicts the rest.
    todo.sort(key=lambda task: task[0] / studies[task[1]][1])
    tasks = {(s, k): (studies[s][0], s[1], k) for k, s in todo if k not in found[s]}
    cost = {s: (len(trial.y) + 100) * (1 + s[1].depth) for s, (trial, _) in studies.items()}
    done, work, all_work = len(todo) - len(tasks), 0, sum(cost[study] for study, _ in tasks)
    progress(done, len(todo), 0.0)
    for (study, k), result in run_tasks(tasks, executor):
        found[study][k] = result
        if folder:
            with logs[study].open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([k, result]))  # a cut-off line then spoils no other
        done, work = done + 1, work + cost[study]
        progress(done, len(todo), work / all_work)
    return {study: [found[study][k] for k in range(n)] for study, (_, n) in studies.items()}


def _log_path(folder: Path, study: Study, trial: Trial) -> Path:
    """A name that depends on the data and on every setting, so that runs cannot mix."""
    name, settings = study
    kinds = [feature.categorical for feature in trial.features]
    identity = repr((REVISION, tuple(settings), trial.X, trial.y, trial.treatment, kinds))
    digest = hashlib.sha256(identity.encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}-depth{settings.depth}-{digest}.jsonl"


def _read(path: Path) -> dict[int, Result]:
    results = {}
    for line in path.read_bytes().splitlines() if path.exists() else []:
        try:
            k, result = json.loads(line)
        except (ValueError, TypeError):
            continue  # cut off by an interruption: that split runs again
        results[k] = result
    return results
