"""The record of what was chosen, assumed and removed on the way from a mast to a climate."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any

from windbeta.errors import warn


@dataclass
class Ledger:
    """It travels as the attributes of each stage's Dataset."""

    name: str = "mast"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    account: list[dict[str, Any]] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, attributes: Mapping[Any, Any]) -> "Ledger":
        """A copy of the ledger in a Dataset's attributes."""
        kept = {f.name: attributes[f.name] for f in fields(cls) if f.name in attributes}
        return cls(**deepcopy(kept))

    def note(self, text: str) -> None:
        """Say what was chosen."""
        self.notes.append(f"{self.name}: {text}")

    def warn(self, text: str) -> None:
        """Say what the result's reader should know."""
        self.warnings.append(warn(f"{self.name}: {text}"))

    def assume(self, quantity: str) -> None:
        """Mark a quantity as a default, so that no IEC check passes on it."""
        self.details.setdefault("assumed", []).append(quantity)

    def count(self, step: str, records: Any = 0, values: Any = 0) -> None:
        """Enter the `records` that a step removed, and the `values` that it blanked or changed."""
        entry = next((entry for entry in self.account if entry["step"] == step), None)
        if entry is None:
            self.account.append(entry := {"step": step, "records": 0, "values": 0})
        entry["records"] += int(records)
        entry["values"] += int(values)

    def attributes(self) -> dict[str, Any]:
        """For a Dataset."""
        return dict(vars(self))
