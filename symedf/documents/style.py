"""The choices in writing a table."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symedf import limits
from symedf.documents.registry import FORMATS, PARTS, REGION_PARTS, Format
from symedf.documents.unused import HONOURED, remark_on_unused
from symedf.errors import InputError, choose, quote, remark
from symedf.exact import read_positive, read_whole
from symedf.model.names import read_text
from symedf.printing.templating import Folder


def read_label_prefix(prefix: str) -> str:
    """What LaTeX's labels start with. Raises ``InputError`` if a label could not hold it."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9:._-]*", prefix):
        raise InputError(f"{quote(prefix)} must be letters, digits and : . _ -", "label_prefix")
    return prefix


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
    columns: int | None = None
    digits: int | None = None
    caption: str | None = None
    shares: bool = False
    cover: object = None

    def __post_init__(self) -> None:
        if self.columns not in (None, 1, 2):
            raise InputError(f"must be 1 or 2, found {self.columns!r}", "columns")
        if self.width is not None and self.format == "latex" and not 170 <= self.width <= 2000:
            raise InputError("must be between 170 and 2000 points", "width")
        if self.digits is not None:
            digits = read_whole(self.digits, "digits", 1)
            if digits > limits.DIGITS:
                raise InputError(f"must be at most {limits.DIGITS}, found {digits}", "digits")
            if self.format == "json":
                raise InputError("a saved table is exact; only the other formats round", "digits")
            object.__setattr__(self, "digits", digits)
        if self.caption is not None:
            line = " ".join(str(self.caption).split())
            object.__setattr__(self, "caption", read_text(line, "caption"))

    @cached_property
    def covered(self) -> Fraction | None:
        """The share of time that the regions kept must hold."""
        if self.cover is None:
            return None
        cover = read_positive(self.cover, "cover")
        if cover > 1:
            raise InputError("must be at most 1: a share of the time, such as 0.9", "cover")
        return cover

    @property
    def has_shares(self) -> bool:
        """Whether regions show their shares of time."""
        return self.shares or self.covered is not None

    @property
    def max_regions(self) -> int:
        """The format's limit. It is on the regions that are written, which ``cover`` thins."""
        return limits.REGIONS if self.covered else self.entry.max_regions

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

    def remark_on_unused(self) -> None:
        """Warn of each choice that this format cannot honour."""
        given = {
            "notation": self.notation,
            "standalone": self.standalone,
            "label-prefix": self.label_prefix != "edf",
            "width": self.width,
            "columns": self.columns,
            "caption": self.caption,
            "parts": self.parts is not None,
            "templates": self.templates,
        }
        format = choose(self.format, FORMATS, "format")
        remark_on_unused(format, given)
        if format in HONOURED["parts"]:
            if self.caption and "table" not in self.chosen_parts:
                remark("--caption has no effect without the part table", None)
            if format != "latex" and "figures" in self.chosen_parts:
                remark(f"the part figures is left out of {format}; it is for latex", None)

    def needs_regions(self) -> bool:
        """Whether anything to be written comes from the region table."""
        has_region_part = any(part in REGION_PARTS for part in self.chosen_parts)
        return has_region_part or self.format in ("json", "html")
