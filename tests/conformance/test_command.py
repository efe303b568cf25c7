"""`uplift-ref verify` on ports that work, half work, and misbehave."""

import json
import os
import shlex
import signal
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


def test_the_reference_conforms_in_full_and_the_report_has_sizes_and_speed():
    done = run("verify", "--json", "--", sys.executable, "-m", "uplift_ref", "port")
    report = json.loads(done.stdout)
    assert (done.returncode, report["verdict"]) == (0, "The port conforms in full.")
    borders = dict.fromkeys(["rows", "columns", "distinct_values", "categories"], 2**16)
    borders |= {"predicted": 2**16, "points": 2**16, "nodes": 2**12, "members": 2**10, "depth": 64}
    assert all(report["covered"][name] > border for name, border in borders.items())
    speed = report["speed"]
    assert speed["times_as_fast"] == speed["reference_seconds"] / speed["port_seconds"]
    assert "start-up" in speed["includes"]


def test_quick_says_so_and_is_never_full_conformance():
    done = run("verify", "--quick", "--", sys.executable, "tutorials/numpy_port.py")
    assert done.returncode == 0 and "Only the small cases ran" in done.stdout
    assert "Covered: up to 929 rows" in done.stdout and "Speed" not in done.stdout


def test_the_wait_grows_with_the_case():
    done = verify(
        "--levels", "update", "--timeout", 3, each="time.sleep(3.5 * (len(case['y']) > 60000))"
    )
    assert done.returncode == 0


def test_cases_from_a_csv_file(tmp_path):
    rows = [
        f"{'abc'[i % 3]};{i * 37 % 101},5;{'inf' if i == 7 else ''};{'TC'[i % 2]};{i % 7 // 4}"
        for i in range(90)
    ]
    (path := tmp_path / "f.csv").write_text("\n".join(["kind;age;odd;arm;y", *rows]))
    options = "--data", path, "--treatment", "arm", "--treated", "T", "--outcome", "y"
    done = verify(*options)
    assert done.returncode == 0 and "up to 90 rows, 3 columns" in done.stdout
    assert "times as fast" in done.stdout and "in full" not in done.stdout
    broken = verify(*options, "--save", tmp_path / "c.json", each="reply['auuc'] = 1")
    assert broken.returncode == 1 and "curve/data" in broken.stdout
    assert "would overwrite" in verify(*options, "--save", path).stderr


def test_a_failure_shows_its_purpose_and_its_rows(tmp_path):
    each = "reply['eps'] += case['id'] == 'update/tiny-control-group'"
    text = verify("--levels", "update", "--save", tmp_path / "c.json", each=each).stdout
    assert "there to catch: p_c found as 1 - p_t" in text
    assert "record  y  treatment  weights  h" in text and "state leaks" not in text


def test_state_that_leaks_is_named_and_the_replay_fails_too(tmp_path):
    each = "seen = globals().get('seen', 0) + 1; reply['eps'] += seen == 6"
    done = verify("--levels", "update", "--json", "--save", tmp_path / "c.json", each=each)
    report = json.loads(done.stdout)
    assert (done.returncode, report["state_leaks"]) == (1, True)
    again = subprocess.run(shlex.split(report["replay"]), cwd=ROOT, capture_output=True, text=True)
    assert again.returncode == 1 and "state leaks between cases" in again.stdout


def test_a_crash_on_a_large_case_is_explained_and_saved(tmp_path):
    each = "assert len(case['y']) < 1024"
    done = verify("--levels", "update", "--save", tmp_path / "c.json", each=each)
    assert done.returncode == 2 and "there to catch: small row numbers" in done.stdout
    assert verify("--replay", tmp_path / "c.json", each=each).returncode == 2


@pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_hung_port_does_not_outlive_verify(name, tmp_path):
    number, note = getattr(signal, name), tmp_path / "pid"
    tell = f"open({str(note)!r}, 'w').write(str(os.getpid()))"
    code = f"import os, time; input(); {tell}; time.sleep(90)"
    words = "-m", "uplift_ref", "verify", "--quick", "--timeout", "90", "--", sys.executable, "-c"
    with subprocess.Popen(
        [sys.executable, *words, code],
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as checker:
        while not (note.exists() and note.read_text()):
            with pytest.raises(subprocess.TimeoutExpired):
                checker.wait(0.05)
        checker.send_signal(number)
    assert checker.returncode == 128 + number
    with pytest.raises(ProcessLookupError):
        os.kill(int(note.read_text()), 0)


def test_an_unsupported_level_is_never_full_conformance():
    each = 'reply = reply if case["level"] == "rules" else {"id": case["id"], "unsupported": True}'
    whole, part = verify("--json", "--quick", each=each), verify("--levels", "rules", each=each)
    report = json.loads(whole.stdout)
    assert (whole.returncode, report["conforms"], report["fault"]) == (1, False, None)
    assert [v["status"] for v in report["levels"].values()] == ["passed"] + ["unsupported"] * 4
    assert part.returncode == 0 and "in full" not in part.stdout


def test_a_fault_is_located_saved_and_replayed(tmp_path):
    each = 'for r in reply["rounds"][1:2]: r["eps_c"] += 0.01'
    done = verify(
        "--json", "--quick", "--levels", "run", "--save", tmp_path / "a case.json", each=each
    )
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
    done = verify(
        "--quick", "--levels", "curve", "--save", tmp_path / "case.json", each=each, end=end
    )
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
    done = run("verify", "--quick", "--timeout", "0.5", "--", sys.executable, "-c", code)
    assert done.returncode == 2 and "within 0.5 seconds" in done.stdout
    assert len(done.stdout) < 3000


def test_too_few_rounds(tmp_path):
    done = verify(
        "--quick", "--levels", "run", "--save", tmp_path / "c.json", each="reply['rounds'].pop()"
    )
    assert done.returncode == 1 and "one entry per round" in done.stdout


def test_a_missing_port(tmp_path):
    done = run("verify", "--quick", "--json", "--", tmp_path / "nothing")
    assert done.returncode == 2 and "could not start" in json.loads(done.stdout)["error"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--levels", "trees"], "levels must be among"),
        (["--tolerance", "nan"], "tolerance must be"),
        (["--data", "README.md"], "go together"),
        (["--replay", "README.md"], "cannot be read as vectors"),
    ],
)
def test_bad_options_are_named(options, words):
    done = verify(*options)
    assert done.returncode == 2 and words in done.stderr


def test_the_reference_port_names_a_bad_line():
    done = run("port", stdin='\n{"protocol": 1, "id": "a", "level": "rules"}\n')
    assert done.returncode == 2 and "line 2 is not a valid case: 'eps_t' is missing" in done.stderr
