"""Checking a port against the reference. See tutorials/reference/verify.md."""

from .verify import check

__all__ = ["check"]
