"""The paper's claims, their verdicts, and the reports."""
