"""Cases with their answers, as versioned files."""

import json
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from importlib import resources
from pathlib import Path
from typing import Any

from ..experiments.output import Output
from ..support import checks
from ..support.files import make_room, write_atomically
from .cases import fixed_cases
from .port import CASE_ERRORS, LEVELS, PROTOCOL, Json, answer, cause, kind_for

FORMAT = "uplift_ref vectors"
VERSION = 1
_CREDITS = {"README.md": "DATA-CREDITS.md", "GPL-3.txt": "GPL-3.txt", "LGPL-2.txt": "LGPL-2.txt"}


def vector(case: Json) -> Json:
    if kind_for(case) is Fraction:
        with suppress(ValueError):  # a long run outgrows the limit in digits
            return {"case": case, "answer": answer(case, Fraction), "exact": True}
    return {"case": case, "answer": answer(case), "exact": False}


def write_vectors(path: Path, cases: Iterable[Json]) -> None:
    make_room(path, f'"{FORMAT}"')
    write_atomically(path, _text(cases))


def _text(cases: Iterable[Json]) -> str:
    lines = ",\n".join(json.dumps(vector(case)) for case in cases)
    return f'{{"format": "{FORMAT}", "version": {VERSION}, "vectors": [\n{lines}\n]}}\n'


def export(folder: Path) -> list[Path]:
    """A file for each level, and the credits of the trials that some cases hold."""
    folder.mkdir(parents=True, exist_ok=True)
    output, data = Output(folder), resources.files("uplift_ref.experiments") / "data"
    for source, name in _CREDITS.items():
        output.write(name, (data / source).read_bytes())
    return [output.write(f"{level}.json", _text(fixed_cases(level))) for level in LEVELS]


def checked(cases: Any) -> list[Json]:
    """Cases of the user's own. Each is valid if the reference can answer it."""
    found = []
    for k, given in enumerate(checks.as_list("cases", cases)):
        try:
            plain = json.dumps(given, allow_nan=False, default=lambda array: array.tolist())
            found.append({"protocol": PROTOCOL, "id": f"own-{k}"} | json.loads(plain))
            if "unsupported" in answer(found[-1]):
                raise ValueError(f"its level is none of {', '.join(LEVELS)}")
        except (*CASE_ERRORS, AttributeError) as error:
            raise ValueError(f"case {k} is not valid: {cause(error)}") from None
    if not found:
        raise ValueError("there are no cases")
    return found


def read_cases(path: Path) -> list[Json]:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}")
        if document["version"] != VERSION:
            raise ValueError(
                f"its version is {document['version']!r}, and this release reads {VERSION}"
            )
        return checked([entry["case"] for entry in document["vectors"]])
    except CASE_ERRORS as error:
        raise ValueError(f"{path}: cannot be read as vectors: {cause(error)}") from None
