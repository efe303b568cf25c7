"""The files that mirror the paper stand alone."""

import ast

from tests.support import ROOT

PURE = "collections dataclasses fractions itertools math numbers operator random typing warnings"


def test_the_paper_imports_only_itself_and_modules_without_input_or_output():
    paths = list((ROOT / "uplift_ref").glob("[a-z]*.py"))
    allowed = {path.stem for path in paths} | set(PURE.split())
    assert len(paths) > 10
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None)
                names = [module] if module else [alias.name for alias in node.names]
                assert {name.split(".")[0] for name in names} <= allowed, path.name
            assert not (isinstance(node, ast.Name) and node.id in ("open", "print")), path.name
