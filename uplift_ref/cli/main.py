"""The entry point: choose the command, and turn its errors into one line."""

import argparse
import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress

from .. import __version__
from . import demo, evaluate, models, reproduce, simulate, verify
from .console import note, warn

_COMMANDS = {
    "demo": (demo.configure, demo.run, "see the three rules at work on a real trial"),
    "reproduce": (reproduce.configure, reproduce.run, "run Section 4, and score its claims"),
    "simulate": (simulate.configure, simulate.run, "compare the methods where the truth is known"),
    "evaluate": (evaluate.configure, evaluate.run, "compare the methods on your own CSV file"),
    "fit": (models.configure_fit, models.run_fit, "fit a model to a CSV file, and save it"),
    "predict": (models.configure_predict, models.run_predict, "add score and decision to each row"),
    "verify": (verify.configure, verify.run, "check a port against the reference"),
    "port": (verify.configure_port, verify.run_port, "speak the port protocol, as the reference"),
    "vectors": (
        verify.configure_vectors,
        verify.run_vectors,
        "write test cases and their answers",
    ),
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="uplift-ref", description="Boosting algorithms for uplift modeling (arXiv:1807.07909)."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (configure, run, summary) in _COMMANDS.items():
        # No abbreviated options: a new option would break the scripts that used one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        configure(command)
        command.set_defaults(run=run)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = parser.parse_args(argv)
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = lambda message, *_, **__: warn([str(message)])
            status: int = args.run(args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        note("\nuplift-ref: interrupted")
        return 130
    except MemoryError:  # told below, once this block has let go of the data
        cause = "not enough memory; use a sample of the rows, fewer columns, or fewer --jobs"
    except OSError as error:
        # The reader, such as `head`, has seen enough. Windows reports that as EINVAL.
        if error.errno in (errno.EPIPE, errno.EINVAL) and error.filename is None:
            with suppress(OSError, AttributeError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (ValueError, ImportError, BrokenExecutor) as error:
        cause = str(error)
    note("uplift-ref: error: " + " ".join(cause.splitlines()))
    return 2
