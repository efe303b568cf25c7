"""Running a port as a program, and surviving whatever it does."""

import json
import os
import queue
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from threading import Thread
from typing import IO

from .port import Json

MAX_LINE = 32_000_000  # bytes in one answer
_TAIL = 2000  # bytes of standard error that are kept


class PortError(Exception):
    """The port could not be run, or did not speak the protocol."""


class Program:
    """A port behind a command. Each call starts it afresh."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self.command, self.timeout, self.stderr = command, timeout, b""

    def __call__(self, cases: Sequence[Json]) -> Iterator[object]:
        pipe = subprocess.PIPE
        try:
            child = subprocess.Popen(
                self.command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise PortError(f"could not start {self.command[0]}: {error.strerror}") from None
        self.stderr = b""
        lines: queue.Queue[bytes] = queue.Queue()
        threads = [
            Thread(target=_write, args=(child.stdin, cases), daemon=True),
            Thread(target=_read, args=(child.stdout, len(cases) + 1, lines), daemon=True),
            Thread(target=self._keep_stderr, args=(child.stderr,), daemon=True),
        ]
        for thread in threads:
            thread.start()
        try:
            for case in cases:
                line = self._next(lines, f"gave no answer to {case['id']}")
                if not line:
                    raise PortError(
                        f"the port {self._ending(child)} before it answered {case['id']}"
                    )
                yield _parse(line)
            if extra := self._next(lines, "did not exit at the end of its input"):
                raise PortError(f"the port printed more than its answers: {_start(extra)}")
            ending = self._ending(child)
            if child.returncode != 0:
                raise PortError(f"the port {ending} after its last answer")
        finally:
            with suppress(OSError):
                if hasattr(os, "killpg"):  # a wrapper script's children too
                    os.killpg(child.pid, signal.SIGKILL)
            child.kill()
            child.wait()
            for thread in threads:
                thread.join(timeout=1)

    def _next(self, lines: queue.Queue[bytes], failure: str) -> bytes:
        try:
            return lines.get(timeout=self.timeout)
        except queue.Empty:
            advice = "if it is only slow, raise --timeout"
            raise PortError(
                f"the port {failure} within {self.timeout:g} seconds; {advice}"
            ) from None

    def _ending(self, child: subprocess.Popen[bytes]) -> str:
        try:
            status = child.wait(self.timeout)
        except subprocess.TimeoutExpired:
            return "closed its output but did not exit"
        return f"exited with status {status}" if status >= 0 else f"was killed by signal {-status}"

    def _keep_stderr(self, stream: IO[bytes]) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 65536):
                self.stderr = (self.stderr + chunk)[-_TAIL:]


def _write(stream: IO[bytes], cases: Sequence[Json]) -> None:
    with suppress(OSError), stream:  # a port that has gone is reported by the reader
        for case in cases:
            stream.write(json.dumps(case).encode() + b"\n")


def _read(stream: IO[bytes], most: int, lines: queue.Queue[bytes]) -> None:
    """Pass on the lines that are not blank, then b"" at the end of the output."""
    with stream:
        while most and (line := stream.readline(MAX_LINE + 1)):
            if line.strip() or len(line) > MAX_LINE:
                lines.put(line)
                most = 0 if len(line) > MAX_LINE else most - 1
        lines.put(b"")


def _parse(line: bytes) -> object:
    if len(line) > MAX_LINE:
        raise PortError(f"the port flooded its output: over {MAX_LINE:,} bytes in one line")
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        advice = "write each answer on one line, and logs to standard error"
        raise PortError(
            f"the port printed something that is not JSON: {_start(line)}; {advice}"
        ) from None


def _start(line: bytes) -> str:
    return repr(line[:100].decode(errors="replace").strip())
