"""Dates in their usual spellings, as days since 1 January 1970."""

import re
from datetime import UTC, date, datetime, timedelta

from .spelling import fold

ORDERS = {"dmy": "day first", "mdy": "month first"}
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:k]: n for n, name in enumerate(_NAMES.split(), 1) for k in (3, 4, 9)}
_YEAR, _DAY = r"(?P<y>\d{4}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_MONTH, _GAP = r"(?P<m>[a-z]{3,9})", r"[-/., ]{1,2}"
_TIME = (
    r"(?:(?:t|,? )(?P<h>\d\d?):(?P<min>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt|(?P<sign>[+-])(?P<zh>\d\d):?(?P<zm>\d\d)?)?)?"
)
_SPELLINGS = [
    re.compile(f"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{day}{_TIME}", re.ASCII)
    for day in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<y>(?:19|20)\d\d)-(?P<m>\d\d)",
        rf"(?P<first>\d\d?)(?P<gap>[-/.]) ?(?P<second>\d\d?)(?P=gap) ?{_YEAR}",
        f"{_DAY}(?:{_GAP})?{_MONTH}(?:{_GAP})?{_YEAR}",
        f"{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}(?P<y>\d{{4}})",
    )
]


def days(value: object, order: str) -> float | None:
    """None if this is no date. `order` settles 01/02/2024. A time with no zone counts as UTC."""
    moment = _parsed(value, order) if isinstance(value, str) else value
    if not isinstance(moment, date):
        return None
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    seconds = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    return round(seconds, 3) / 86_400


def is_date(value: object) -> bool:
    return any(days(value, order) is not None for order in ORDERS)


def _parsed(text: str, order: str) -> datetime | None:
    text = fold(text[:80])
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    part = {name: found for name, found in match.groupdict().items() if found}
    if "first" in part:
        part[order[0]], part[order[1]] = part["first"], part["second"]
    year, hour = int(part["y"]), int(part.get("h", 0))
    if len(part["y"]) == 2:
        year += 1900 if year >= 69 else 2000  # as POSIX reads a year of two digits
    if "half" in part:
        hour = hour % 12 + (12 if part["half"] == "pm" else 0)
    zone = timedelta(hours=int(part.get("zh", 0)), minutes=int(part.get("zm", 0)))
    try:
        month = _MONTHS.get(part["m"]) or int(part["m"])
        moment = datetime(year, month, int(part.get("d", 1)), hour, int(part.get("min", 0)))
        moment += timedelta(seconds=float(part.get("s", 0)))
        return moment + zone if part.get("sign") == "-" else moment - zone
    except (ValueError, OverflowError):
        return None
