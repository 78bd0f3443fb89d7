"""Hand a table to the checker."""

from symedf.proof.report import check

__all__ = ["check"]
