"""Checking a port against the reference. See tutorials/reference/verify.md."""

from .verify import all_cases, check

__all__ = ["all_cases", "check"]
