"""Build a Jupyter notebook from each lesson: python tutorials/notebooks.py [FOLDER]

The notebooks go beside the lessons. One that you have worked in is never replaced: it is renamed.
"""

import json
import re
import sys
from pathlib import Path

from uplift_ref.course.answers import answer_key
from uplift_ref.experiments.output import Output

HERE = Path(__file__).resolve().parent
CODE = (
    r"```(?P<language>python|console)\n(?P<code>.*?)\n```\n(?:\n```text\n(?P<output>.*?)\n```\n)?"
)
BLOCK = re.compile(rf"^{CODE}(?:\n!\[[^\n]*\n)?", re.MULTILINE | re.DOTALL)
SOLUTION = re.compile(r"<details><summary>Solution</summary>\n(.*?)</details>\n", re.DOTALL)
KERNEL = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
FOLDED = {"jupyter": {"source_hidden": True}}


def text_cell(text):
    """A link to another lesson leads to its notebook."""
    source = re.sub(r"\]\((\d\d-[\w-]+|README)\.md", r"](\1.ipynb", text.strip())
    return {"cell_type": "markdown", "metadata": {}, "source": source}


def code_cell(source, metadata=None):
    cell = {"cell_type": "code", "metadata": metadata or {}, "source": source}
    return cell | {"execution_count": None, "outputs": []}


def lesson_cells(text):
    """The page's copies of outputs and plots are left out, since the cells make their own."""
    start = 0
    for block in BLOCK.finditer(text):
        yield text_cell(text[start : block.start()])
        if block["language"] == "python":
            yield code_cell(block["code"])
        else:
            commands = re.findall(r"^\$ (.*)", block["code"], re.MULTILINE)
            yield code_cell("\n".join(["from sys import executable", *map(shell_line, commands)]))
        start = block.end()
    yield text_cell(text[start:])


def shell_line(command):
    command = command.replace("uplift-ref ", "python -m uplift_ref ")
    return "!" + re.sub(r"\bpython ", '"{executable}" ', command)


def exercise_cells(solution):
    """The last line that a solution prints is its answer."""
    block = BLOCK.search(solution)
    check = f'check_answer(answer, "{answer_key(block["output"].splitlines()[-1])}")'
    yield code_cell(f"from uplift_ref.course import check_answer\n\nanswer = ...\n{check}")
    quiet = re.sub(r"^print\(", "# print(", block["code"], flags=re.MULTILINE)  # for "Run All"
    yield code_cell(f"# A solution. Click to unfold it.\n{quiet}\n{check}", FOLDED)
    if words := BLOCK.sub("", solution).strip():
        yield text_cell(f"<details><summary>Why</summary>\n\n{words}\n</details>")


def notebook(page):
    cells = []
    for k, part in enumerate(SOLUTION.split(page.read_text("utf-8"))):
        cells += exercise_cells(part) if k % 2 else lesson_cells(part)
    cells = [cell | {"id": f"cell-{k}"} for k, cell in enumerate(cells) if cell["source"]]
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return {"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": cells}


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else HERE
    folder.mkdir(parents=True, exist_ok=True)
    for page in [HERE / "README.md", *sorted(HERE.glob("[0-9]*.md"))]:
        Output(folder).write(f"{page.stem}.ipynb", json.dumps(notebook(page), indent=1))
    print(f"The notebooks are in {folder}. Start Jupyter in {HERE.parent}, so that the links to")
    print("the code work, and open README.ipynb among them.")
