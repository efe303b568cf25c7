"""Running a port as a program, and surviving whatever it does."""

import json
import os
import queue
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from threading import Thread
from typing import IO

from .judge import brief
from .port import Json
from .sizes import work

MAX_LINE = 32_000_000  # bytes in one answer, unless a case needs more
WORK_PER_TIMEOUT = 20_000  # each so many values to look at add the time-out once more
_TAIL = 2000  # bytes of standard error that are kept


Port = Callable[[Sequence[Json]], Iterable[object]]


class PortError(Exception):
    """The port could not be run, or did not speak the protocol."""


def ask(port: Port, cases: Sequence[Json]) -> tuple[list[Json], str | None]:
    """The answers up to the first breakdown, and its cause."""
    replies: list[Json] = []
    try:
        for reply in port(cases):
            wanted = cases[len(replies)]["id"]
            if not isinstance(reply, dict) or reply.get("id") != wanted:
                return replies, f'expected an object with "id": "{wanted}", not {brief(reply)}'
            replies.append(reply)
    except PortError as error:
        return replies, str(error)
    return replies, None


class Program:
    """A port behind a command. Each call starts it afresh."""

    TIMED = "Both times include reading and writing JSON; the port's also includes its start-up."

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self.command, self.timeout, self.stderr = command, timeout, b""
        self.seconds = 0.0  # from the last start to its last answer

    def __call__(self, cases: Sequence[Json]) -> Iterator[object]:
        """The answers are parsed only when all have come, so that the port's time is its own."""
        answers: list[bytes] = []
        try:
            self._run(cases, answers)
        except PortError:
            yield from map(_parse, answers)
            raise
        yield from map(_parse, answers)

    def _run(self, cases: Sequence[Json], answers: list[bytes]) -> None:
        texts = [json.dumps(case).encode() + b"\n" for case in cases]
        numbers = max(len(c.get("y", ())) * (c.get("n_rounds", 0) + 2) for c in cases)
        longest = max(MAX_LINE, 60 * numbers)
        pipe, start = subprocess.PIPE, time.perf_counter()
        try:
            child = subprocess.Popen(
                self.command, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise PortError(f"could not start {self.command[0]}: {error.strerror}") from None
        self.stderr = b""
        lines: queue.Queue[bytes] = queue.Queue()
        threads = [
            Thread(target=_write, args=(child.stdin, texts), daemon=True),
            Thread(target=_read, args=(child.stdout, len(cases) + 1, longest, lines), daemon=True),
            Thread(target=self._keep_stderr, args=(child.stderr,), daemon=True),
        ]
        try:
            for thread in threads:
                thread.start()
            for case in cases:
                seconds = self.timeout * (1 + work(case) // WORK_PER_TIMEOUT)
                line = self._next(lines, seconds, f"gave no answer to {case['id']}")
                if not line:
                    raise PortError(
                        f"the port {self._ending(child)} before it answered {case['id']}"
                    )
                if len(line) > longest:
                    raise PortError(
                        f"the port flooded its output: over {longest:,} bytes in one line"
                    )
                answers.append(line)
                if not line.lstrip(b"\xef\xbb\xbf \t").startswith(b"{"):
                    return  # no answer starts so; parsing it will say what it is
            self.seconds = time.perf_counter() - start
            if extra := self._next(lines, self.timeout, "did not exit at the end of its input"):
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
            for thread in filter(Thread.is_alive, threads):
                thread.join(timeout=1)

    def _next(self, lines: queue.Queue[bytes], seconds: float, failure: str) -> bytes:
        try:
            return lines.get(timeout=seconds)
        except queue.Empty:
            advice = "if it is only slow, raise --timeout"
            raise PortError(f"the port {failure} within {seconds:g} seconds; {advice}") from None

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


def _write(stream: IO[bytes], texts: Sequence[bytes]) -> None:
    with suppress(OSError), stream:  # a port that has gone is reported by the reader
        stream.writelines(texts)


def _read(stream: IO[bytes], most: int, longest: int, lines: queue.Queue[bytes]) -> None:
    """Pass on the lines that are not blank, then b"" at the end of the output."""
    with stream:
        while most and (line := stream.readline(longest + 1)):
            if line.strip() or len(line) > longest:
                lines.put(line)
                most = 0 if len(line) > longest else most - 1
        lines.put(b"")


def _parse(line: bytes) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        advice = "write each answer on one line, and logs to standard error"
        raise PortError(
            f"the port printed something that is not JSON: {_start(line)}; {advice}"
        ) from None


def _start(line: bytes) -> str:
    return repr(line[:100].decode(errors="replace").strip())
