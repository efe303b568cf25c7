"""The course's pictures. Each function shows one, or saves it if it is given a `path`."""

from .data import four_kinds, records, regions, scores, weights
from .theory import bound, cases, curves, errors, plane

__all__ = [
    "bound", "cases", "curves", "errors", "four_kinds",
    "plane", "records", "regions", "scores", "weights",
]  # fmt: skip
