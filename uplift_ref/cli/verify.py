"""`uplift-ref verify`, `port` and `vectors`."""

import argparse
import json
import secrets
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..conformance import diagnosis, own, port, vectors
from ..conformance.judge import DEFAULT_TOLERANCE
from ..conformance.port import Json
from ..conformance.process import Program
from ..conformance.report import Report
from ..conformance.verify import all_cases, at_levels, compare_speed, verify
from . import reading
from .console import command_line, keep_inputs, note, say, warn, whole

_TIMEOUT = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "uplift-ref verify [options] -- COMMAND..."
    add = parser.add_argument
    add("command", nargs="+", metavar="COMMAND", help="the port, and its arguments")
    add("--levels", metavar="A,B", help=f"check only some of {','.join(port.LEVELS)}")
    add(
        "--random",
        type=whole(0, 10_000),
        default=0,
        metavar="N",
        help="add N fresh cases to each level",
    )
    add(
        "--seed",
        type=whole(0),
        metavar="S",
        help="of the fresh cases (default: a new one each time)",
    )
    add(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        metavar="T",
        help="default 1e-9; use 1e-4 for float32",
    )
    add(
        "--timeout",
        type=_seconds,
        default=_TIMEOUT,
        metavar="SECONDS",
        help=f"for the answer to a small case (default {_TIMEOUT}); a large one gets a multiple",
    )
    add(
        "--replay",
        type=Path,
        metavar="FILE",
        help="run only the cases of a saved case or a vectors file",
    )
    add(
        "--save",
        type=Path,
        metavar="FILE",
        help="where a failing case goes (default: a temporary file)",
    )
    add("--json", action="store_true", help="print the report as JSON")
    add("--quick", action="store_true", help="run only the small cases")
    reading.add_trial_file(parser.add_argument_group("cases from your own data"), "--data")


def run(args: argparse.Namespace) -> int:
    seed = secrets.randbelow(10**6) if args.seed is None else args.seed
    if args.save:
        keep_inputs("--save", args.save, args.replay, args.file, *args.command)
    cases, program = _cases(args, seed), Program(args.command, args.timeout)
    given = bool(args.replay or args.file)
    with _ending_on_signals():
        report = verify(program, cases, args.tolerance, together=given)
        report.stderr = program.stderr.decode(errors="replace")
        report.replayed, report.data = given, args.file and str(args.file)
        report.quick, report.seed = args.quick, seed if args.random else None
        if not args.replay:
            compare_speed(program, report, own_data=bool(args.file))
        diagnosis.look_for_a_leak(program, report)
        if args.save or not args.replay:
            diagnosis.narrow_down(program, report)
            _save(report, args)
    say(json.dumps(report.as_json(), indent=2) if args.json else str(report))
    return report.exit_status


def _cases(args: argparse.Namespace, seed: int) -> list[Json]:
    levels = [name.strip() for name in args.levels.split(",")] if args.levels else port.LEVELS
    if args.replay and (args.levels or args.random or args.quick or args.file):
        raise ValueError(
            "--replay runs its file alone, so it takes no --levels, --random, --quick or --data"
        )
    if len({args.file is None, args.treatment is None, args.outcome is None}) > 1:
        raise ValueError("--data, --treatment and --outcome go together")
    if args.replay:
        return vectors.read_cases(args.replay)
    if args.file is None:
        return all_cases(levels, args.random, seed, args.quick)
    if args.random or args.quick:
        raise ValueError("--data runs the cases of its file, so it takes no --random or --quick")
    source = reading.read(args)
    note(reading.account_text(source) + "\n")
    warn(source.warnings)
    return at_levels(own.cases_from(source.trial), levels)


@contextmanager
def _ending_on_signals() -> Iterator[None]:
    """By default these end Python at once, and the port, in its own session, would run on."""
    numbers = [
        getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)
    ]
    numbers = [n for n in numbers if signal.getsignal(n) == signal.SIG_DFL]  # `nohup` still works
    for n in numbers:
        signal.signal(n, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for n in numbers:
            signal.signal(n, signal.SIG_DFL)


def _save(report: Report, args: argparse.Namespace) -> None:
    case = report.failure[0] if report.failure else report.broke_at
    if case is None:
        return
    try:
        path = args.save or Path(tempfile.mkdtemp(prefix="uplift-ref-"), "case.json")
        vectors.write_vectors(path, [*(report.leaks_from or []), case])
    except OSError as error:  # the report is still worth having
        note(f"uplift-ref: could not save the case: {error}")
        return
    options = ["--replay", str(path)]
    if args.tolerance != DEFAULT_TOLERANCE:
        options += ["--tolerance", repr(args.tolerance)]
    if args.timeout != _TIMEOUT:
        options += ["--timeout", repr(args.timeout)]
    report.saved = str(path)
    report.replay = command_line(["verify", *options, "--", *args.command])


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0 < float(text) <= 86_400:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time above 0 and up to 86400 seconds")
    return float(text)


def configure_port(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Reads one JSON case per line from standard input, and prints one answer per line."
    )


def run_port(args: argparse.Namespace) -> int:
    for line in port.serve(sys.stdin):
        print(line, flush=True)
    return 0


def configure_vectors(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")


def run_vectors(args: argparse.Namespace) -> int:
    print(*vectors.export(args.out), sep="\n")
    return 0
