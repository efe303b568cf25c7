"""Which rows are treated, and which are successes. Only the obvious is inferred."""

from collections import Counter
from collections.abc import Sequence

from ..support.display import listed
from .csv_input.spelling import fold, is_missing, number, tidy
from .csv_input.table import Table

_OBVIOUS = [("1", "0"), ("yes", "no"), ("true", "false")]
_OBVIOUS_ARMS = [*_OBVIOUS, ("treatment", "control")]
_MOST_OUTCOMES = 10  # more different values than this are amounts, not labels
_MOST_ARMS_NAMED = 10  # in the account of what was left out


def key(text: str) -> str:
    """1, 1.0 and 1,00 are one label."""
    values = {number(text, mark) for mark in ".,"} - {None}
    return str(values.pop()) if len(values) == 1 else fold(text)


class Labels:
    """The labels in one column, of the rows that the table still has."""

    def __init__(self, table: Table, j: int) -> None:
        self.table, self.j = table, j
        texts = table.columns[j]
        keys = {text: key(text) for text in dict.fromkeys(texts)}
        self.keys = [keys[text] for text in texts]
        self.counts = Counter(self.keys)
        self.spelling: dict[str, str] = {}  # of each label, as the file first writes it
        for text, k in keys.items():
            self.spelling.setdefault(k, tidy(text))

    def named(self, option: str, label: str) -> str:
        if key(label) not in self.counts:
            raise self.error(f"{option} {label!r} does not occur")
        return key(label)

    def spelled(self, keys: set[str]) -> str:
        return listed(repr(self.spelling[k]) for k in sorted(keys))

    def error(self, cause: str, advice: str = "") -> ValueError:
        """It points to the rarest label, which is where a typing mistake would be."""
        ranked = self.counts.most_common()
        found = listed(f"{self.spelling[k]!r} ({n:,})" for k, n in ranked)
        message = f"{cause}; found {found}; {advice}" if advice else f"{cause}; found {found}"
        return self.table.error(self.keys.index(ranked[-1][0]), self.j, message)


def leave_out_missing(table: Table, j: int, labels: Sequence[str | None] = ()) -> None:
    """A label that the user named, such as "NA" or "-", is not missing."""
    texts, named = table.columns[j], {fold(label) for label in labels if label is not None}
    missing = {text for text in set(texts) if is_missing(text) and fold(text) not in named}
    positions = [i for i, text in enumerate(texts) if text in missing]
    table.leave_out(positions, f"with no value for {table.names[j]!r}")
    if not table.numbers:
        raise ValueError(f"{table.path}: no row has a value in column {table.names[j]!r}")


def choose_arms(table: Table, j: int, treated: str | None, control: str | None) -> tuple[str, str]:
    """The treated and the control label. Rows of any other arm are left out."""
    labels = Labels(table, j)
    found = set(labels.counts)
    if len(found) < 2:
        raise labels.error("one of the groups has no records")
    t = None if treated is None else labels.named("--treated", treated)
    c = None if control is None else labels.named("--control", control)
    t, c = _complete_arms(t, c, found)
    if t is None or c is None or t == c:
        cause = "cannot tell the treated from the controls"
        raise labels.error(cause, "name one label each with --treated and --control")
    other_arms = sorted(found - {t, c})
    for arm in other_arms[:_MOST_ARMS_NAMED]:
        _leave_out(table, j, {arm}, f"of the arm {labels.spelling[arm]!r}")
    _leave_out(table, j, set(other_arms), "of further arms")
    return labels.spelling[t], labels.spelling[c]


def _complete_arms(t: str | None, c: str | None, found: set[str]) -> tuple[str | None, str | None]:
    """Fill in the labels that the user did not name, where only one reading makes sense."""
    unnamed = sorted(found - {t, c})
    if t is None and c is None:
        for pair in _OBVIOUS_ARMS:
            if set(pair) == found:
                return pair
    elif c is None and len(unnamed) == 1:
        return t, unnamed[0]
    elif t is None and len(unnamed) == 1:
        return unnamed[0], c
    elif c is None and "control" in unnamed:
        return t, "control"
    return t, c


def _leave_out(table: Table, j: int, keys: set[str], why: str) -> None:
    table.leave_out([i for i, k in enumerate(Labels(table, j).keys) if k in keys], why)


def choose_successes(table: Table, j: int, success: Sequence[str]) -> tuple[list[int], str]:
    """y for each row, and what counted as success."""
    labels = Labels(table, j)
    found = set(labels.counts)
    if len(found) > _MOST_OUTCOMES:
        advice = "for a time or an amount, add --survival (the median) or --threshold VALUE"
        raise labels.error(f"the outcome has {len(found):,} different values", advice)
    chosen = {labels.named("--success", label) for label in success}
    if not chosen:
        chosen = {yes for yes, no in _OBVIOUS if {yes, no} == found}
    if len(found) < 2 or chosen == found:
        raise labels.error("the outcome needs both successes and failures")
    if not chosen:
        raise labels.error("cannot tell which outcome is a success", "name it with --success")
    good, bad = labels.spelled(chosen), labels.spelled(found - chosen)
    if len(found - chosen) > 1:
        table.warnings.append(f"in column {table.names[j]!r}, all of {bad} count as failures")
    return [int(k in chosen) for k in labels.keys], f"{table.names[j]} is {good}"
