"""What one method adds to a result."""

from dataclasses import dataclass, field
from typing import Any

from weaklink_core.arrays import Floats


@dataclass(frozen=True)
class Findings:
    summary: dict[str, Any] = field(default_factory=dict)
    point_fields: dict[str, Floats] = field(default_factory=dict)
    cell_fields: dict[str, Floats] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def joined(cls, parts: list["Findings"]) -> "Findings":
        """A later part's value replaces an earlier one of the same name."""
        return cls(
            {name: value for part in parts for name, value in part.summary.items()},
            {name: value for part in parts for name, value in part.point_fields.items()},
            {name: value for part in parts for name, value in part.cell_fields.items()},
            list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        )
