"""From the bytes of a CSV file to its cells. Nothing here knows of trials or models."""
