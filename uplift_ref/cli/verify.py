"""`uplift-ref verify`, `port` and `vectors`."""

import argparse
import json
import secrets
import sys
import tempfile
from pathlib import Path

from ..conformance import port, vectors
from ..conformance.judge import DEFAULT_TOLERANCE
from ..conformance.process import Program
from ..conformance.report import Report
from ..conformance.verify import all_cases, narrow_down, verify
from .console import command_line, note, whole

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
        help=f"for each answer (default {_TIMEOUT})",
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


def run(args: argparse.Namespace) -> int:
    seed = secrets.randbelow(10**6) if args.seed is None else args.seed
    if args.replay and (args.levels or args.random):
        raise ValueError("--replay runs the cases of its file, so it takes no --levels or --random")
    if args.replay:
        cases = vectors.read_cases(args.replay)
    else:
        levels = [name.strip() for name in args.levels.split(",")] if args.levels else port.LEVELS
        cases = all_cases(levels, args.random, seed)
    program = Program(args.command, args.timeout)
    report = verify(program, cases, args.tolerance)
    report.stderr = program.stderr.decode(errors="replace")
    report.replayed, report.seed = bool(args.replay), seed if args.random else None
    if report.failure and (args.save or not args.replay):
        narrow_down(program, report)
        _save(report, args)
    print(json.dumps(report.as_json(), indent=2) if args.json else report)
    return report.exit_status


def _save(report: Report, args: argparse.Namespace) -> None:
    assert report.failure
    try:
        path = args.save or Path(tempfile.mkdtemp(prefix="uplift-ref-"), "case.json")
        vectors.write_vectors(path, [report.failure[0]])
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
