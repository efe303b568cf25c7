"""Answer cells that check themselves."""

import base64
import re
from fractions import Fraction
from numbers import Real
from typing import Any


def answer_key(solution: str) -> str:
    """What a solution prints, in a form that does not catch the eye."""
    return base64.b64encode(solution.encode()).decode()


def check_answer(answer: Any, key: str) -> None:
    """Say whether the answer is the key's. A decimal number need only agree to the key's digits."""
    wanted = re.findall(r"[^\s,'\"()\[\]]+", base64.b64decode(key).decode())
    given = list(answer) if isinstance(answer, list | tuple) else [answer]
    if answer is ...:
        print("Put your answer in place of the three dots, and run this cell again.")
    elif len(given) != len(wanted):
        print(f"Not yet: the answer has {len(wanted)} part(s), and yours has {len(given)}.")
    elif wrong := [k for k, pair in enumerate(zip(given, wanted), 1) if not _agrees(*pair)]:
        print("Not yet." if len(wanted) == 1 else f"Not yet: look again at part {wrong[0]}.")
    else:
        print("Correct.")


def _agrees(given: Any, wanted: str) -> bool:
    if not re.fullmatch(r"-?\d+([./]\d+)?", wanted):
        return str(given).lower() == wanted.lower()
    if not isinstance(given, Real):
        return False
    decimals = len(wanted.partition(".")[2])
    leeway = 0.51 * 10 ** -max(decimals, 2) if decimals else 0.00051
    return bool(abs(float(given) - float(Fraction(wanted))) <= leeway)
