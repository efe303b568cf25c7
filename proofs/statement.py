"""Read a claim's source, so that the prover sees each of its asserts and no float slips in."""

import ast
import inspect
import textwrap
from fractions import Fraction

_WATCHED = ast.Name, ast.Attribute, ast.Subscript, ast.Call, ast.BinOp


def parsed(function):
    """The `def` of a function, without its decorators, and with its file's line numbers."""
    lines, first = inspect.getsourcelines(function.__code__)
    (definition,) = ast.parse(textwrap.dedent("".join(lines))).body
    ast.increment_lineno(definition, first - 1)
    definition.decorator_list = []
    return definition


def compiled(definition, function, **names):
    """A changed `def`, which sees these names and all that `function` sees."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or ())
    scope = function.__globals__ | {name: cell.cell_contents for name, cell in cells} | names
    module = ast.fix_missing_locations(ast.Module([definition], []))
    exec(compile(module, function.__code__.co_filename, "exec"), scope)
    return scope[definition.name]


def watched(claim, check, exact, power):
    """The claim rewritten, and the places of its asserts.

    `assert a` becomes check(place, a). Each value passes through exact(value). 0.1 becomes one
    tenth, a / b stays a fraction, and a ** b becomes power(a, b).
    """
    rewriter = _Rewriter()
    definition = rewriter.visit(parsed(claim))
    names = {"_check": check, "_exact": exact, "_power": power, "_fraction": Fraction}
    names["_callee"] = _callee
    return compiled(definition, claim, **names), rewriter.asserts


def _callee(function):
    """The package writes 1.0 for an empty product. From anywhere else, 1.0 may be rounded."""
    if not (inspect.isfunction(function) and function.__module__.startswith("uplift_ref")):
        return function

    def with_an_exact_one(*arguments, **keywords):
        result = function(*arguments, **keywords)
        return 1 if type(result) is float and result == 1 else result

    return with_an_exact_one


class _Rewriter(ast.NodeTransformer):
    def __init__(self):
        self.asserts = set()

    def visit(self, node):
        self.generic_visit(node)
        if isinstance(node, ast.Assert):
            place = node.lineno, node.col_offset
            self.asserts.add(place)
            return ast.copy_location(
                ast.Expr(_call("_check", ast.Constant(place), node.test)), node
            )
        if isinstance(node, ast.Constant) and isinstance(node.value, float):
            return _call("_fraction", ast.Constant(repr(node.value)))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            return _call("_power", node.left, node.right)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            node.left = ast.BinOp(_call("_fraction", ast.Constant(1)), ast.Mult(), node.left)
        if isinstance(node, ast.Call):
            node.func = _call("_callee", node.func)
        is_read = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
        return _call("_exact", node) if isinstance(node, _WATCHED) and is_read else node


def _call(name, *arguments):
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


def run_part(function, *arguments, until=None, **given):
    """Run part of a function that is too much for Z3 at once, and return its variables.

    The lines that set the `given` variables are left out, and those values stand in. The run
    stops once it has set the variable `until`. The result, if it gets that far, is "return".
    """
    definition = _Part(given, until).visit(parsed(function))
    return given | compiled(definition, function, **given)(*arguments)


class _Part(ast.NodeTransformer):
    def __init__(self, given, until):
        self.given, self.until = given, until

    def visit_Assign(self, node):
        targets = {n.id for t in node.targets for n in ast.walk(t) if isinstance(n, ast.Name)}
        if targets & self.given.keys():
            if not targets <= self.given.keys():
                raise TypeError(f"one line sets all of {sorted(targets)}: give all or none")
            return ast.Pass()
        return [node, ast.Return(_call("locals"))] if self.until in targets else node

    def visit_Return(self, node):
        return ast.Return(ast.Dict([None, ast.Constant("return")], [_call("locals"), node.value]))
