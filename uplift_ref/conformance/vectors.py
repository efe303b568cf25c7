"""Cases with their answers, as versioned files."""

import json
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from importlib import resources
from pathlib import Path

from ..support.files import write_atomically
from .cases import fixed_cases
from .port import CASE_ERRORS, LEVELS, Json, answer, cause, kind_for

FORMAT = "uplift_ref vectors"
VERSION = 1
_CREDITS = {"README.md": "DATA-CREDITS.md", "GPL-3.txt": "GPL-3.txt", "LGPL-2.txt": "LGPL-2.txt"}


def vector(case: Json) -> Json:
    if kind_for(case) is Fraction:
        with suppress(ValueError):  # a long run outgrows the limit in digits
            return {"case": case, "answer": answer(case, Fraction), "exact": True}
    return {"case": case, "answer": answer(case), "exact": False}


def write_vectors(path: Path, cases: Iterable[Json]) -> None:
    lines = ",\n".join(json.dumps(vector(case)) for case in cases)
    write_atomically(
        path, f'{{"format": "{FORMAT}", "version": {VERSION}, "vectors": [\n{lines}\n]}}\n'
    )


def export(folder: Path) -> list[Path]:
    """A file for each level, and the credits of the trials that some cases hold."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{level}.json" for level in LEVELS]
    for level, path in zip(LEVELS, paths):
        write_vectors(path, fixed_cases(level))
    data = resources.files("uplift_ref.experiments") / "data"
    for source, name in _CREDITS.items():
        write_atomically(folder / name, (data / source).read_bytes())
    return paths


def read_cases(path: Path) -> list[Json]:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}")
        if document["version"] != VERSION:
            raise ValueError(
                f"its version is {document['version']!r}, and this release reads {VERSION}"
            )
        cases = [entry["case"] for entry in document["vectors"]]
        if not cases or any("unsupported" in answer(case) for case in cases):
            raise ValueError("it has no cases, or one of an unknown level")
    except CASE_ERRORS as error:
        raise ValueError(f"{path}: cannot be read as vectors: {cause(error)}") from None
    return cases
