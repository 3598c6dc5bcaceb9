"""What is done against the epidemic, in the model's own terms and whatever the strategy."""

import msgspec
import numpy as np

from seitphr_tui.model.parameters import Array


class Measures(msgspec.Struct, frozen=True, eq=False, kw_only=True):
    """Each array has a row per week."""

    factors: Array  # (weeks, G, G) contact factors
    theta: Array  # (weeks, G) tests per undetected person and day

    @staticmethod
    def none(weeks: int, groups: int) -> "Measures":
        return Measures(factors=np.ones((weeks, groups, groups)), theta=np.zeros((weeks, groups)))

    def __len__(self) -> int:
        return len(self.theta)

    def __getitem__(self, weeks: slice | np.ndarray) -> "Measures":
        return Measures(**{name: array[weeks] for name, array in self.arrays().items()})

    def arrays(self) -> dict[str, Array]:
        fields = ((name, getattr(self, name)) for name in Measures.__struct_fields__)
        return {name: array for name, array in fields if array is not None}

    def replaced(self, **arrays: Array) -> "Measures":
        return Measures(**self.arrays() | arrays)
