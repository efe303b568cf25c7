"""README.md names only functions that the proof beside them really runs."""

import re
import sys
from collections import defaultdict
from importlib import import_module
from itertools import product
from pathlib import Path

import pytest

NAMED = defaultdict(set)
for row in Path(__file__).with_name("README.md").read_text("utf-8").splitlines():
    for proof in re.findall(r"\| \[(test_\w+)\.py\]", row):
        NAMED[proof] |= set(re.findall(r"\[`(\w+)`\]\(\.\./uplift_ref/(?:\w+/)?(\w+)\.py\)", row))


def test_every_file_of_proofs_is_in_the_table():
    files = {path.stem for path in Path(__file__).parent.glob("test_*.py")}
    assert NAMED.keys() == files - {"test_readme", "test_harness"} and all(NAMED.values())


class AllSeen(BaseException):
    pass


@pytest.mark.parametrize("proof", NAMED)
def test_the_named_functions_run(proof):
    unseen, before = set(NAMED[proof]), sys.gettrace()

    def watch(frame, event, argument):
        if "uplift_ref" in frame.f_globals.get("__name__", ""):
            unseen.discard((frame.f_code.co_name, Path(frame.f_code.co_filename).stem))
        if not unseen:
            raise AllSeen  # the proof's own test runs it to the end

    tests = [f for name, f in vars(import_module(f"proofs.{proof}")).items() if name[:5] == "test_"]
    sys.settrace(watch)
    try:
        for test in tests:
            for arguments in product(*(mark.args[1] for mark in getattr(test, "pytestmark", []))):
                test(*arguments)
    except AllSeen:
        pass
    finally:
        sys.settrace(before)
    assert not unseen
