"""A CSV file as a trial, with an account of how it was read; and as rows for a model."""

import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..experiments.datasets import survival_to_binary
from ..support.display import listed
from ..tree import Tree
from ..trial import Trial
from . import labels
from .csv_input.column_reader import ColumnReader
from .csv_input.spelling import is_missing, looks_numeric, mostly_numbers
from .csv_input.table import Table, read_table
from .estimator import UpliftBoost
from .suspects import warnings_about


class Choices(NamedTuple):
    """What the user says about a file."""

    treatment: str
    outcome: str
    treated: str | None = None
    control: str | None = None
    success: Sequence[str] = ()
    survival: bool = False
    threshold: float | None = None
    features: Sequence[str] = ()
    drop: Sequence[str] = ()
    categorical: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None


class TrialFile(NamedTuple):
    trial: Trial
    treated: str
    control: str
    success: str
    left_out: list[str]
    warnings: list[str]


def read_trial_file(path: Path, choices: Choices) -> TrialFile:
    table = read_table(path, [choices.treatment, choices.outcome], choices.encoding)
    arm, outcome = table.find(choices.treatment), table.find(choices.outcome)
    if arm == outcome:
        raise ValueError(f"--treatment and --outcome both name column {table.names[arm]!r}")
    if not table.rows:
        raise ValueError(f"{path}: there are no rows under the header")
    reader = ColumnReader(table, choices.decimal)
    labels.leave_out_missing(table, arm, [choices.treated, choices.control])
    treated, control = labels.choose_arms(table, arm, choices.treated, choices.control)
    labels.leave_out_missing(table, outcome, choices.success)
    if choices.survival or choices.threshold is not None:
        y, success = _at_least(reader, outcome, choices.threshold)
    else:
        y, success = labels.choose_successes(table, outcome, choices.success)
    treatment = [int(k == labels.key(treated)) for k in labels.Labels(table, arm).keys]
    if len(set(treatment)) < 2:
        empty = control if treatment[0] else treated
        raise ValueError(
            f"{path}: no row of the group {empty!r} has a value for {choices.outcome!r}"
        )
    as_labels = _positions(table, choices.categorical)
    used = _feature_positions(table, choices, {arm, outcome})
    columns = [_feature(reader, j, j in as_labels) for j in used]
    categorical = [k for k, j in enumerate(used) if j in as_labels]
    trial = Trial(list(zip(*columns)), y, treatment, [table.names[j] for j in used], categorical)
    warnings = table.warnings + list(warnings_about(trial, choices.survival))
    return TrialFile(trial, treated, control, success, table.skipped, warnings)


def read_rows_for(
    model: UpliftBoost, path: Path, decimal: str | None = None, encoding: str | None = None
) -> tuple[Table, dict[str, list[Any]]]:
    """The file's table, and the model's features from it, each read as its kind."""
    names, kinds, _ = model._schema
    table = read_table(path, names, encoding)
    reader, X = ColumnReader(table, decimal), dict[str, list[Any]]()
    for k, (name, kind) in enumerate(zip(names, kinds)):
        j = table.find(name)
        if kind == "text":
            known = {value for r in model.rounds_ for value in _tested(r.model, k)}
            X[name] = reader.categories(j, known)
            if known and known.isdisjoint(X[name]) and len(set(X[name]) - {None}) > 1:
                asked = listed(map(repr, sorted(known)), 3)
                table.warnings.append(
                    f"column {name!r} has none of the labels that the model tests ({asked})"
                )
        elif kind == "code" and not _all_numbers(table.column(j)):
            X[name] = table.column(j)  # the model takes any other text as an unseen category
        else:
            X[name] = reader.numbers(j, ", since the model reads this column as numbers")
    return table, X


def _tested(tree: Any, feature: int) -> Iterator[str]:
    assert isinstance(tree, Tree)
    if tree.split and tree.split.feature == feature:
        yield tree.split.value
    for branch in tree.branches:
        yield from _tested(branch, feature)


def _at_least(reader: ColumnReader, j: int, threshold: float | None) -> tuple[list[int], str]:
    table, times = reader.table, []
    for i, time in enumerate(reader.numbers(j)):
        if time is None or time < 0:
            raise table.error(i, j, f"{table.rows[i][j]!r} is not a time or an amount of 0 or more")
        times.append(time)
    theta = statistics.median(times) if threshold is None else threshold
    y = survival_to_binary(times, theta)
    success = f"{table.names[j]} is at least {theta:.12g}"
    if threshold is None:
        success += ", the median"
    if len(set(y)) < 2:
        rows = "every row" if y[0] else "no row"
        raise ValueError(f"{table.path}: in {rows}, {success}; choose another --threshold")
    return y, success


def _positions(table: Table, options: Sequence[str]) -> set[int]:
    """Each option is one name, or several with commas between them."""
    whole = {labels.key(name) for name in table.names}
    names = (
        n for o in options for n in ([o] if labels.key(o) in whole else o.split(",")) if n.strip()
    )
    return {table.find(name) for name in names}


def _feature_positions(table: Table, choices: Choices, reserved: set[int]) -> list[int]:
    chosen, dropped = _positions(table, choices.features), _positions(table, choices.drop)
    if clash := chosen & reserved:
        raise ValueError(f"--features names {table.names[min(clash)]!r}, the treatment or outcome")
    used = []
    for j, name in enumerate(table.names):
        if j in reserved:
            continue
        if j in dropped or (chosen and j not in chosen):
            table.skipped.append(f"column {name!r}, as asked")
        elif not name:
            table.skipped.append(f"column {j + 1}, which has no name")
        elif all(map(is_missing, set(table.column(j)))):
            table.skipped.append(f"column {name!r}, which is empty")
        else:
            used.append(table.find(name))  # refuses a name that two columns have
    if not used:
        raise ValueError(f"{table.path}: no column is left to use as a feature")
    return used


def _all_numbers(texts: list[str]) -> bool:
    return all(looks_numeric(text) or is_missing(text) for text in set(texts))


def _feature(reader: ColumnReader, j: int, as_labels: bool) -> list[Any]:
    texts, name = reader.table.column(j), reader.table.names[j]
    if _all_numbers(texts) if as_labels else mostly_numbers(texts):
        return reader.numbers(j, f", or use --categorical {name!r} or --drop {name!r}")
    return reader.categories(j)
