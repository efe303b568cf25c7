"""Reading a file up to a limit, and writing one so that it is either whole or untouched."""

import io
import os
import secrets
from pathlib import Path


def read_at_most(file: io.BufferedIOBase, limit: int, name: object) -> bytes:
    """In pieces, since asking for `limit` bytes at once would reserve them all."""
    content = io.BytesIO()
    while piece := file.read(1 << 20):
        content.write(piece)
        if content.tell() > limit:
            raise ValueError(f"{name}: too large; the file may have at most {limit:,} bytes")
    return content.getvalue()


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
