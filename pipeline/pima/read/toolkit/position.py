"""Coordinates as a record gives them, any of which may be missing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Position:
    north: float | None = None
    east: float | None = None
    height: float | None = None

    @property
    def place(self) -> complex | None:
        return None if self.north is None or self.east is None else complex(self.north, self.east)

    def columns(self, prefix: str = "") -> dict[str, float | None]:
        return {f"{prefix}north": self.north, f"{prefix}east": self.east, f"{prefix}height": self.height}
