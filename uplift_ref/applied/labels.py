"""Which rows are treated, and which are successes. Only the obvious is inferred."""

from collections import Counter
from collections.abc import Sequence

from .cells import fold, is_missing, number, tidy
from .table import Table, listed

_OBVIOUS = [("1", "0"), ("yes", "no"), ("true", "false")]
_OBVIOUS_ARMS = [*_OBVIOUS, ("treatment", "control")]
_MOST_OUTCOMES = 10


def key(text: str) -> str:
    """1, 1.0 and 1,00 are one label."""
    values = {number(text, mark) for mark in ".,"} - {None}
    return str(values.pop()) if len(values) == 1 else fold(text)


class Labels:
    """The labels in one column, of the rows that the table still has."""

    def __init__(self, table: Table, j: int) -> None:
        self.table, self.j = table, j
        texts = table.column(j)
        keys = {text: key(text) for text in dict.fromkeys(texts)}
        self.keys = [keys[text] for text in texts]
        self.counts = Counter(self.keys)
        self.spelling = {k: tidy(text) for text, k in reversed(keys.items())}

    def named(self, option: str, label: str) -> str:
        if key(label) not in self.counts:
            raise self.error(f"{option} {label!r} does not occur")
        return key(label)

    def error(self, cause: str, advice: str = "") -> ValueError:
        """It points to the rarest label, which is where a typing mistake would be."""
        ranked = self.counts.most_common()
        found = listed(f"{self.spelling[k]!r} ({n:,})" for k, n in ranked)
        message = f"{cause}; found {found}" + f"; {advice}" * bool(advice)
        return self.table.error(self.keys.index(ranked[-1][0]), self.j, message)


def leave_out_missing(table: Table, j: int, labels: Sequence[str | None] = ()) -> None:
    """A label that the user named, such as "NA" or "-", is not missing."""
    texts, named = table.column(j), {fold(label) for label in labels if label is not None}
    missing = {text for text in set(texts) if is_missing(text) and fold(text) not in named}
    positions = [i for i, text in enumerate(texts) if text in missing]
    table.leave_out(positions, f"with no value for {table.names[j]!r}")
    if not table.rows:
        raise ValueError(f"{table.path}: no row has a value in column {table.names[j]!r}")


def choose_arms(table: Table, j: int, treated: str | None, control: str | None) -> tuple[str, str]:
    """The treated and the control label. Rows of any other arm are left out."""
    labels = Labels(table, j)
    found = set(labels.counts)
    if len(found) < 2:
        raise labels.error("one of the groups has no records")
    t = None if treated is None else labels.named("--treated", treated)
    c = None if control is None else labels.named("--control", control)
    if t is None and c is None:
        t, c = next((pair for pair in _OBVIOUS_ARMS if set(pair) == found), (None, None))
    elif len(others := found - {t, c}) == 1:
        t, c = (each if each is not None else min(others) for each in (t, c))
    elif c is None and "control" in others:
        c = "control"
    if t is None or c is None or t == c:
        cause = "cannot tell the treated from the controls"
        raise labels.error(cause, "name one label each with --treated and --control")
    for arm in sorted(found - {t, c})[:_MOST_OUTCOMES]:
        positions = [i for i, k in enumerate(Labels(table, j).keys) if k == arm]
        table.leave_out(positions, f"of the arm {labels.spelling[arm]!r}")
    table.leave_out(
        [i for i, k in enumerate(Labels(table, j).keys) if k not in (t, c)], "of further arms"
    )
    return labels.spelling[t], labels.spelling[c]


def choose_successes(table: Table, j: int, success: Sequence[str]) -> tuple[list[int], str]:
    """y for each row, and what counted as success."""
    labels = Labels(table, j)
    found = set(labels.counts)
    if len(found) > _MOST_OUTCOMES:
        advice = "for a time or an amount, add --survival (the median) or --threshold VALUE"
        raise labels.error(f"the outcome has {len(found):,} different values", advice)
    chosen = {labels.named("--success", label) for label in success}
    chosen = chosen or {pair[0] for pair in _OBVIOUS if set(pair) == found}
    if len(found) < 2 or chosen == found:
        raise labels.error("the outcome needs both successes and failures")
    if not chosen:
        raise labels.error("cannot tell which outcome is a success", "name it with --success")
    good, bad = (
        listed(repr(labels.spelling[k]) for k in sorted(s)) for s in (chosen, found - chosen)
    )
    if len(found - chosen) > 1:
        table.warnings.append(f"in column {table.names[j]!r}, all of {bad} count as failures")
    return [int(k in chosen) for k in labels.keys], f"{table.names[j]} is {good}"
