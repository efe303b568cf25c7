"""Ours, and safe to skip: arithmetic, input checks, the shortlist of tests, writing files."""
