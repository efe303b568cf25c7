"""Swap each operator of rules.py for each other of its kind, and ask the proofs to notice.

Run it with: python -m tests.benchmarks.rule_mutants
A mutant that the proofs let pass must be proved equal to the original, for all errors.
"""

import ast
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from proofs.setting import inside
from proofs.symbolic import prove
from tests.support import ROOT
from uplift_ref import rules

KINDS = [
    (ast.Add, ast.Sub, ast.Mult, ast.Div),
    (ast.Lt, ast.LtE, ast.Gt, ast.GtE),
    (ast.And, ast.Or),
]


def mutants(tree):
    """Each changes the tree in place, until the next is asked for."""
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        for node in ast.walk(function):
            places = [(node.ops, k) for k in range(len(getattr(node, "ops", ())))]
            for holder, key in places + ([(vars(node), "op")] if hasattr(node, "op") else []):
                original = holder[key]
                for other in next(kind for kind in KINDS if type(original) in kind):
                    if other is not type(original):
                        holder[key] = other()
                        yield function.name, ast.unparse(node)
                holder[key] = original


def prove_equal(source, name):
    names = {"__package__": "uplift_ref"}
    exec(source, names)

    def claim(eps_t, eps_c, p_t):
        errors = inside(eps_t, eps_c, p_t)
        assert names[name](errors) == getattr(rules, name)(errors)

    prove(claim)


if __name__ == "__main__":
    tree, tally = ast.parse((ROOT / "uplift_ref" / "rules.py").read_text("utf-8")), Counter()
    with tempfile.TemporaryDirectory() as copy:
        for folder in "uplift_ref", "proofs":
            shutil.copytree(
                ROOT / folder, Path(copy, folder), ignore=shutil.ignore_patterns("__pyc*")
            )
        command = [sys.executable, "-B", "-m", "pytest", "-x", "proofs"]
        subprocess.run(command, cwd=copy, capture_output=True, check=True)
        for name, change in mutants(tree):
            Path(copy, "uplift_ref", "rules.py").write_text(ast.unparse(tree), "utf-8")
            done = subprocess.run(command, cwd=copy, capture_output=True, text=True)
            if done.returncode == 0:
                prove_equal(ast.unparse(tree), name)
            outcome = "equivalent" if done.returncode == 0 else "killed"
            outcome += " by a time-out" if "Undecided: Z3 gave up" in done.stdout else ""
            tally[outcome] += 1
            print(f"{outcome}: {name}: {change}", flush=True)
    print(dict(tally))
