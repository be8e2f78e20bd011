"""The settings that are crossed, and their values."""
from typing import NamedTuple

DIMENSIONS = {"1D": 1, "cylindrical": 1, "spherical": 1, "2D": 2, "axisymmetric": 2, "3D": 3}
CURVED = ("cylindrical", "spherical", "axisymmetric")
# Those in which a plane wave is a solution. In axisymmetric geometry it runs along the axis.
PLANE = ("1D", "2D", "axisymmetric", "3D")
MOST_MATERIALS = 4

# The values of the settings that apply to every problem, in the order of Settings.
COMMON = (
    ("equal_strain", "relaxed"),
    ("none", "thinc"),
    ("van_leer", "minmod", "mc"),
    ("centre", "volume"),
    (0, 1, 2),
    (0.3, 0.8, 0.95),
)


class Settings(NamedTuple):
    mixed_cells: str
    sharpening: str
    limiter: str
    painting: str
    levels: int  # the finest cell is the same for all
    cfl: float
    geometry: str
    side: str
    materials: int

    @property
    def dimensions(self) -> int:
        return DIMENSIONS[self.geometry]

    def __str__(self) -> str:
        return (
            f"{self.geometry}, {self.mixed_cells}, sharpening {self.sharpening}, {self.limiter}, "
            f"by {self.painting}, levels {self.levels}, CFL {self.cfl}, {self.side}, "
            f"materials {self.materials}"
        )
