"""`uplift-ref verify` on ports that work, half work, and misbehave."""

import json
import shlex
import subprocess
import sys

import pytest

from tests.support import ROOT, run

PORT = """
import json, sys, time
from uplift_ref.conformance.port import answer
print("port starting", file=sys.stderr, flush=True)
for line in sys.stdin:
    case = json.loads(line)
    reply = answer(case)
    {each}
    print(json.dumps(reply), flush=True)
{end}
"""


def verify(*options, each="pass", end=""):
    return run("verify", *options, "--", sys.executable, "-c", PORT.format(each=each, end=end))


@pytest.mark.parametrize("port", [["-m", "uplift_ref", "port"], ["tutorials/numpy_port.py"]])
def test_both_ports_conform_in_full(port):
    done = run("verify", "--timeout", "60", "--", sys.executable, *port)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "The port conforms in full.")


def test_an_unsupported_level_is_never_full_conformance():
    each = 'reply = reply if case["level"] == "rules" else {"id": case["id"], "unsupported": True}'
    whole, part = verify("--json", each=each), verify("--levels", "rules", each=each)
    report = json.loads(whole.stdout)
    assert (whole.returncode, report["conforms"], report["fault"]) == (1, False, None)
    assert [v["status"] for v in report["levels"].values()] == ["passed"] + ["unsupported"] * 4
    assert part.returncode == 0 and "in full" not in part.stdout


def test_a_fault_is_located_saved_and_replayed(tmp_path):
    each = 'for r in reply["rounds"][1:2]: r["eps_c"] += 0.01'
    done = verify("--json", "--levels", "run", "--save", tmp_path / "a case.json", each=each)
    report = json.loads(done.stdout)
    fault = report["fault"]
    assert (done.returncode, fault["round"], fault["step"]) == (1, 2, "2c")
    assert fault["equation"] == "Eq. 4 and 5"
    assert fault["actual"] - fault["expected"] == pytest.approx(0.01)
    again = subprocess.run(shlex.split(report["replay"]), cwd=ROOT, capture_output=True, text=True)
    assert again.returncode == 1 and "round 2, step 2c" in again.stdout
    mended = verify("--replay", report["saved"])
    assert mended.returncode == 0 and "in full" not in mended.stdout


@pytest.mark.parametrize(
    ("each", "end", "status", "words"),
    [
        ("1 / 0", "", 2, "ZeroDivisionError"),
        ("sys.exit()", "", 2, "exited with status 0 before it answered"),
        ("import os; os.kill(os.getpid(), 9)", "", 2, "killed by signal 9"),
        ("print('hello')", "", 2, "not JSON: 'hello'"),
        ("print('[' * 10**6)", "", 2, "not JSON"),
        ("reply['id'] = 7", "", 2, 'expected an object with "id"'),
        ("while True: print('x' * 10**6, end='')", "", 2, "flooded"),
        ("pass", "print('{}')", 2, "more than its answers"),
        ("pass", "sys.exit(3)", 2, "status 3 after its last answer"),
        ("reply['auuc'] = float('nan')", "", 1, "actual:   NaN"),
        ("reply['auuc'] = 10**400", "", 1, "a finite number"),
        ("reply['gains'] = None", "", 1, "null or nothing"),
    ],
)
def test_a_misbehaving_port_fails_with_the_cause_and_its_standard_error(
    each, end, status, words, tmp_path
):
    done = verify("--levels", "curve", "--save", tmp_path / "case.json", each=each, end=end)
    assert (done.returncode, done.stderr) == (status, "")
    assert words in done.stdout and "| port starting" in done.stdout


@pytest.mark.parametrize(
    "code",
    [
        "import time; time.sleep(600)",
        "while True: print()",
        "import sys\nwhile True: sys.stderr.write('x' * 9999)",
    ],
)
def test_a_port_that_never_answers_is_stopped(code):
    done = run("verify", "--timeout", "0.5", "--", sys.executable, "-c", code)
    assert done.returncode == 2 and "within 0.5 seconds" in done.stdout
    assert len(done.stdout) < 3000


def test_too_few_rounds(tmp_path):
    done = verify("--levels", "run", "--save", tmp_path / "c.json", each="reply['rounds'].pop()")
    assert done.returncode == 1 and "one entry per round" in done.stdout


def test_a_missing_port(tmp_path):
    done = run("verify", "--json", "--", tmp_path / "nothing")
    assert done.returncode == 2 and "could not start" in json.loads(done.stdout)["error"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--levels", "trees"], "levels must be among"),
        (["--tolerance", "nan"], "tolerance must be"),
        (["--replay", "README.md"], "cannot be read as vectors"),
    ],
)
def test_bad_options_are_named(options, words):
    done = verify(*options)
    assert done.returncode == 2 and words in done.stderr


def test_the_reference_port_names_a_bad_line():
    done = run("port", stdin='\n{"protocol": 1, "id": "a", "level": "rules"}\n')
    assert done.returncode == 2 and "line 2 is not a valid case: 'eps_t' is missing" in done.stderr
