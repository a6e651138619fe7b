"""How large a flowsheet may be. Each limit is far above real use, and is checked before the work that it bounds."""

from eros.findings import InvalidInput, Place, invalid

MAX_LINES = 1_000_000
MAX_DEPTH = 32
MAX_VALUES = 500_000
MAX_TEXT = 100_000
MAX_NAME = 500
MAX_ENTRIES = 20_000  # of one mapping or list, such as the streams, or the points of a curve
MAX_SCENARIOS = 1_000
MAX_COMPONENTS = 20  # of one mixture


def too_large(place: Place, subject: str, most: int, things: str, fix: str) -> InvalidInput:
    return invalid("too-large", place, f"{subject} is past the limit of {most:,} {things}.", fix)
