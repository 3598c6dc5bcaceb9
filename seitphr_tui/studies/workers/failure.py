"""What stands in place of a result when the function raised, or its worker died."""

from typing import NamedTuple


class Failure(NamedTuple):
    message: str
