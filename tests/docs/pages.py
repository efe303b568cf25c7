"""Run the code of a Markdown page.

A `python` block prints what the `text` block after it holds; without one, it prints nothing.
A block that shows a plot draws the picture that follows it on the page.
In a `console` block, a line after `$ ` is a command, and `...` in its output stands for anything.

`python -m tests.docs.pages [PART OF A NAME]` redraws the pictures.
With `--outputs` it also rewrites the `text` blocks.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from unittest import mock

import matplotlib
from matplotlib import pyplot

from tests.support import ROOT

TUTORIALS = sorted((ROOT / "tutorials").glob("[0-9]*.md"))
PAGES = [ROOT / "README.md", *TUTORIALS, *sorted((ROOT / "tutorials" / "reference").glob("*.md"))]
BLOCK = re.compile(
    r"^```(?P<language>python|console)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)


def run_page(page, pictures):
    """Each block with what it printed. Pictures go into the given folder."""
    text, names, printed = page.read_text("utf-8"), {"__name__": "__main__"}, []
    linked = (
        re.findall(r"```\n\n!\[[^\]]*\]\(pictures/([^)]+)\)", text) if page in TUTORIALS else []
    )

    def show():
        pyplot.savefig(pictures / linked.pop(0), dpi=100, bbox_inches="tight")
        pyplot.close("all")

    matplotlib.use("agg")
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        mock.patch.dict(os.environ, PYTHONPATH=str(ROOT), PYTHONUTF8="1"),
        warnings.catch_warnings(),
        mock.patch.object(pyplot, "show", show),
    ):
        shutil.copy(ROOT / "tutorials" / "numpy_port.py", folder)
        for block in BLOCK.finditer(text):
            with contextlib.redirect_stdout(io.StringIO()) as output:
                if block["language"] == "python":
                    line = text.count("\n", 0, block.start("code"))
                    exec(compile("\n" * line + block["code"], page, "exec"), names)
                else:
                    run_commands(block["code"])
            printed.append((block, output.getvalue()))
    assert not linked, f"{page.name} does not draw {linked}"
    return printed


def run_commands(session):
    programs = {"uplift-ref": [sys.executable, "-m", "uplift_ref"], "python": [sys.executable]}
    for command in re.findall(r"^\$ (.*)", session, re.MULTILINE):
        words = [part for word in shlex.split(command) for part in programs.get(word, [word])]
        done = subprocess.run(
            words,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        print(f"$ {command}\n{done.stdout}", end="")


def agrees(block, printed):
    if block["language"] == "python":
        return printed == (block["output"] or "")
    return re.fullmatch(".*?".join(map(re.escape, block["code"].split("..."))), printed, re.DOTALL)


if __name__ == "__main__":
    wanted = [word for word in sys.argv[1:] if word != "--outputs"] or [""]
    for page in (page for page in PAGES if any(word in page.name for word in wanted)):
        text = page.read_text("utf-8")
        for block, printed in reversed(run_page(page, ROOT / "tutorials" / "pictures")):
            if agrees(block, printed):
                continue
            if block["language"] == "python" and "--outputs" in sys.argv:
                shown = f"\n```text\n{printed}```\n" if printed else ""
                text = f"{text[: block.end('code')]}```\n{shown}{text[block.end() :]}"
                page.write_text(text, "utf-8")
            else:
                print(f"{page.name} differs from what its code prints:\n{printed}")
