"""Reading a file up to a limit, and writing one so that it is either whole or untouched."""

import io
import os
import secrets
from itertools import count
from pathlib import Path

from .advice import warn_caller


def read_at_most(file: io.BufferedIOBase, limit: int, name: object) -> bytes:
    """In pieces, since asking for `limit` bytes at once would reserve them all."""
    content = io.BytesIO()
    while piece := file.read(1 << 20):
        content.write(piece)
        if content.tell() > limit:
            raise ValueError(f"{name}: too large; the file may have at most {limit:,} bytes")
    return content.getvalue()


def set_aside(path: Path) -> None:
    """Rename a file that is in the way, and say so."""
    spare = (path.with_stem(f"{path.stem}.kept-{k}") for k in count(1))
    kept = path.rename(next(p for p in spare if not os.path.lexists(p)))
    warn_caller(f"{path} was not ours to replace, and is now called {kept.name}")


def make_room(path: Path, mark: str) -> None:
    """Before a command writes to `path`: what is there is kept, unless it bears our mark."""
    target = Path(os.path.realpath(path))
    if target.is_file() and target.stat().st_size:
        with target.open("rb") as file:
            ours = mark.encode() in file.read(1 << 20)
        if not ours:
            set_aside(target)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    target = Path(os.path.realpath(path))  # through a symbolic link, not over it
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        with open(partial, "xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            if not target.is_file():
                raise OSError(0, "not a regular file")
            partial.chmod(target.stat().st_mode)
        os.replace(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        partial.unlink(missing_ok=True)
