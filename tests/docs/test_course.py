"""The lessons' form, their notebooks, and what they import."""

import re
import subprocess
import sys
from fractions import Fraction

import nbformat
import pytest

from tests.docs.pages import BLOCK, TUTORIALS
from tests.support import ROOT
from tutorials.notebooks import notebook
from uplift_ref import TreeLearner, boost, collect, load, rules
from uplift_ref.course import check_answer, plots, ten_patients
from uplift_ref.course.answers import answer_key

EACH_LESSON = pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)


@EACH_LESSON
def test_a_lesson_teaches_before_it_corrects_and_keeps_formulas_out_of_folds(page):
    text = page.read_text("utf-8")
    teaching, rest = text.split("\n## Recap\n")
    assert "ERRATA" not in teaching and rest.count("<details>") == 2
    assert "](pictures/" in teaching or "port" in page.name
    assert not any("$" in fold for fold in re.findall("<details>.*?</details>", rest, re.DOTALL))
    assert f"({page.name})" in (page.parent / "README.md").read_text("utf-8")


@EACH_LESSON
def test_a_notebook_has_all_the_code_and_no_second_copy_of_its_output(page):
    built = notebook(page)
    nbformat.validate(nbformat.from_dict(built))
    code, words = (
        "\n".join(cell["source"] for cell in built["cells"] if cell["cell_type"] == kind)
        for kind in ("code", "markdown")
    )
    for block in BLOCK.finditer(page.read_text("utf-8")):
        assert block["language"] == "console" or block["code"].split("print(")[0].strip() in code
        assert f"```text\n{block['output']}" not in words
    assert not re.search(r"pictures/\d|\]\(\d\d-[\w-]+\.md", words)
    assert code.count("check_answer(answer") == 4 and built["metadata"]["kernelspec"]


def test_a_notebooks_answer_cells_wait_and_its_solutions_pass(capsys):
    names = {}
    for cell in notebook(ROOT / "tutorials" / "04-uplift-error.md")["cells"]:
        if "check_answer" in cell["source"]:
            exec(cell["source"], names)
    said = capsys.readouterr().out
    assert said.count("Put your answer") == said.count("Correct.") == 2


def test_building_again_keeps_a_notebook_that_was_worked_in(tmp_path):
    build = [sys.executable, "-m", "tutorials.notebooks", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    (tmp_path / "02-trees.ipynb").write_text("my work")
    subprocess.run(build, cwd=ROOT, check=True)
    assert (tmp_path / "02-trees.kept-1.ipynb").read_text() == "my work"
    assert len(list(tmp_path.glob("*.ipynb"))) == len(TUTORIALS) + 2


@pytest.mark.parametrize(
    ("solution", "right", "wrong"),
    [
        ("4/75", [Fraction(4, 75), 0.0533], [0.05, "4"]),
        ("0.15", [0.15, 0.45 - 0.3, Fraction(3, 20)], [0.16, -0.15, (0.15, 1)]),
        ("(0.4, 0.6)", [[Fraction(2, 5), 0.6]], [(0.6, 0.4), (0.44, 0.6), 0.4]),
        ("(29, True)", [(29, True)], [(29, False), (30, True)]),
        ("forgetting", ["Forgetting"], ["balance", None]),
    ],
)
def test_an_answer_is_checked_to_the_digits_that_were_asked_for(solution, right, wrong, capsys):
    for answer in right + wrong:
        check_answer(answer, answer_key(solution))
    said = [line[:7] for line in capsys.readouterr().out.splitlines()]
    assert said == ["Correct"] * len(right) + ["Not yet"] * len(wrong)


def test_objects_show_what_they_are_in_a_line():
    trial, veteran = ten_patients(), load("veteran")
    assert (
        repr(trial) == "<Trial: 3 of 5 treated and 2 of 5 controls succeed; features age, smoker>"
    )
    assert repr(TreeLearner().fit(trial)) == "<Tree: 2 leaves, first test x1 == 'no'>"
    steps = list(boost(veteran, TreeLearner(), rules.adaboost, 5))
    assert repr(collect(steps)) == "<Ensemble: 4 members from 5 rounds>"
    assert len(repr(steps[0])) < 400


def test_a_picture_can_be_saved_and_says_what_it_cannot_draw(tmp_path):
    plots.records(ten_patients(), path=tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="two features"):
        plots.records(load("veteran"))


def test_round_2_finds_a_new_stump_after_each_pair_of_lesson_6():
    for rule in rules.RULES.values():
        first, second = (step.round.model for step in boost(ten_patients(), TreeLearner(), rule, 2))
        assert first.split != second.split
