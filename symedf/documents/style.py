"""The choices in writing a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from symedf.documents.registry import FORMATS, NETWORK_PARTS, PARTS, Format
from symedf.errors import choose
from symedf.printing.templating import Folder


@dataclass(frozen=True)
class Style:
    """How to write a table. ``render`` explains the fields."""

    format: str = "text"
    form: str | None = None
    parts: Iterable[str] | None = None
    standalone: bool = False
    label_prefix: str = "edf"
    notation: Mapping[str, str] | None = None
    width: float | None = None
    templates: Folder = None

    @property
    def entry(self) -> Format:
        """The format's entry in the registry."""
        return FORMATS[choose(self.format, FORMATS, "format")]

    @cached_property
    def chosen_parts(self) -> list[str]:
        """The parts, in order. A table that stands alone brings the formulas it refers to."""
        given = self.entry.parts if self.parts is None else self.parts
        names = given.split(",") if isinstance(given, str) else given
        chosen = {choose(part.strip(), PARTS, "parts") for part in names}
        if "table" in chosen and self.format == "latex" and self.standalone:
            chosen.add("formulas")
        return [part for part in PARTS if part in chosen]

    def needs_regions(self, numeric: bool = False) -> bool:
        """Whether anything to be written comes from the region table, as ``numeric`` figures do."""
        without = {*NETWORK_PARTS} if numeric else {*NETWORK_PARTS, "figures"}
        return bool(set(self.chosen_parts) - without) or self.format == "json"
