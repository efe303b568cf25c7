"""The `uplift-ref` command: argument parsing and printing."""
