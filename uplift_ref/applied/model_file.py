"""A fitted model as versioned JSON. The format is in tutorials/reference/model-file.md."""

import json
import math
import os
from typing import Any

from ..boosting import Round
from ..bound import Betas, member_beta
from ..ensemble import Ensemble
from ..errors import Errors
from ..experiments.methods import Fitted
from ..experiments.sampling import Bag
from ..splits import Split
from ..support.files import read_at_most, write_atomically
from ..tree import Tree
from .csv_input.dates import ORDERS
from .features import KINDS, Schema
from .inspection import voters
from .params import MAX_DEPTH, MAX_ROUNDS, SINCE_VERSION_2, checked_params

FORMAT = "uplift_ref model"
VERSION = 2
MAX_BYTES = 200_000_000
_REASONS = ("error_half", "error_zero", "no_beta")
_INFINITIES = {"inf": math.inf, "-inf": -math.inf}  # JSON has no such numbers
_ERRORS = ("eps_t", "eps_c", "p_t", "p_c")


def write(
    path: str | os.PathLike[str], params: dict[str, Any], schema: Schema, model: Fitted
) -> None:
    head = {
        "format": FORMAT,
        "version": VERSION,
        "note": "The score ranks whom to treat first. It is not an effect size.",
        "params": SINCE_VERSION_2 | params,
        "features": schema._asdict(),
    }
    if schema.labels:
        labels = [each and list(map(_finite, each)) for each in schema.labels]
        head["features"] = schema._replace(labels=labels)._asdict()
    if isinstance(model, Ensemble):
        key, parts = "rounds", [_round_to_json(r) for r in model.rounds]
    else:
        key, parts = "trees", [_tree_to_json(tree) for tree, _ in voters(model)]
    lines = [f" {_dump(key)}: {_dump(value)}," for key, value in head.items()]
    body = ",\n".join(f"  {_dump(part)}" for part in parts)
    content = "\n".join(["{", *lines, f' "{key}": [', body, " ]", "}\n"]).encode()
    if len(content) > MAX_BYTES:
        raise ValueError(f"{path}: the model needs over {MAX_BYTES:,} bytes, and could not be read")
    write_atomically(path, content)


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Schema, Fitted]:
    with open(path, "rb") as file:
        content = read_at_most(file, MAX_BYTES, path)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"{path}: not a model file, or a damaged one: bad JSON ({error})"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'{path}: not a model file: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise ValueError(
            f"{path}: format version {version} is newer than this release reads ({VERSION}); "
            "upgrade uplift_ref"
        )
    try:
        _require(type(version) is int and version >= 1, f"the version is {version!r}")
        return _from_json(document)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path}: a damaged model file: {cause}") from None


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _finite(value: Any) -> Any:
    return str(value) if value in _INFINITIES.values() else value


def _round_to_json(r: Round) -> dict[str, Any]:
    assert isinstance(r.model, Tree)
    return {
        "errors": {name: float(getattr(r.errors, name)) for name in _ERRORS},
        "betas": r.betas and {name: float(beta) for name, beta in r.betas._asdict().items()},
        "restart": r.restart,
        "tree": _tree_to_json(r.model),
    }


def _tree_to_json(tree: Tree) -> dict[str, Any]:
    node: dict[str, Any] = {"uplift": float(tree.uplift)}
    if tree.split is not None:
        node |= tree.split._replace(value=_finite(tree.split.value))._asdict()
        node["yes"], node["no"] = map(_tree_to_json, tree.branches)
    return node


def _from_json(document: dict[str, Any]) -> tuple[dict[str, Any], Schema, Fitted]:
    given, features = document["params"], document["features"]
    if document["version"] == 1:
        given, features = SINCE_VERSION_2 | given, {"labels": None, "formats": None} | features
    params, schema = checked_params(given), _schema_from_json(features)
    method, kinds = params["method"], schema.kinds
    key = "trees" if method in ("base", "bagging") else "rounds"
    parts, expected = document[key], 1 if method == "base" else params["n_estimators"]
    _require(len(parts) <= MAX_ROUNDS, f"it has over {MAX_ROUNDS:,} {key}")
    _require(len(parts) == expected, f"its {key} do not number {expected}")
    if key == "rounds":
        return params, schema, Ensemble([_round_from_json(r, kinds) for r in parts])
    trees = [_tree_from_json(tree, kinds, depth=0) for tree in parts]
    return params, schema, trees[0] if method == "base" else Bag(list(trees))


def _schema_from_json(features: dict[str, Any]) -> Schema:
    names, kinds, named, labels, formats = (features[key] for key in Schema._fields)
    _require(
        type(names) is type(kinds) is list
        and type(named) is bool
        and all(isinstance(name, str) for name in names)
        and len(set(names)) == len(names) == len(kinds)
        and all(kind in KINDS for kind in kinds),
        "the features need distinct names, and a known kind each",
    )
    for each in labels, formats:
        fits = each is None or type(each) is list and len(each) == len(names)
        _require(fits, "labels and formats need one entry for each feature")
    _require(all(each in (None, ",", *ORDERS) for each in formats or []), "a format is unknown")
    for j, known in enumerate(labels or []):
        _require(known is None or type(known) is list, f"the labels of feature {j} are no list")
        labels[j] = known and [_value(x, kinds[j]) for x in known]
    return Schema(names, kinds, named, labels, formats)


def _round_from_json(r: dict[str, Any], kinds: list[str]) -> Round:
    errors = Errors(*(_number(r["errors"][name], name, 0, 1) for name in _ERRORS))
    betas = None
    if r["restart"] is None:
        betas = Betas(*(_number(r["betas"][name], name, 0, 1e308) for name in Betas._fields))
        _require(0 < member_beta(betas) < 1, f"{betas} gives no positive vote")
    else:
        _require(r["restart"] in _REASONS and r["betas"] is None, "a restart is malformed")
    return Round(_tree_from_json(r["tree"], kinds, depth=0), errors, betas, r["restart"])


def _tree_from_json(node: dict[str, Any], kinds: list[str], depth: int) -> Tree:
    _require(depth <= MAX_DEPTH, f"a tree is deeper than {MAX_DEPTH}")
    uplift = _number(node["uplift"], "uplift", -1, 1)
    if len(node) == 1:
        return Tree(uplift)
    j, operator, value = node["feature"], node["operator"], node["value"]
    _require(type(j) is int and 0 <= j < len(kinds), f"there is no feature {j!r}")
    ordered = kinds[j] in ("numeric", "date")
    _require(operator == ("<=" if ordered else "=="), f"feature {j} has a wrong test")
    yes, no = (_tree_from_json(node[side], kinds, depth + 1) for side in ("yes", "no"))
    return Tree(uplift, Split(j, operator, _value(value, kinds[j])), (yes, no))


def _value(value: Any, kind: str) -> Any:
    if kind != "text":
        return _number(_INFINITIES.get(value, value), "a feature's value", -math.inf, math.inf)
    _require(isinstance(value, str), f"a feature is text, but has the value {value!r}")
    return value


def _number(value: Any, name: str, low: float, high: float) -> float:
    _require(type(value) in (int, float) and low <= value <= high, f"{name} is {value!r}")
    number: float = value
    return number


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise ValueError(cause)
