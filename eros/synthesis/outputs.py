"""The names of the files that `synthesize` writes."""

import os

MAX_TOP = 100


def output_paths(output: str, top: int) -> list[str]:
    """`net.yaml` for the cheapest design, and then `net-2.yaml`, `net-3.yaml` and so on."""
    stem, suffix = os.path.splitext(output)
    return [output, *(f"{stem}-{number}{suffix}" for number in range(2, min(top, MAX_TOP) + 1))]
