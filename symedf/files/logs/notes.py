"""What a log's reader has to say, in a few lines however long the log."""

from collections import Counter

from symedf.errors import remark


class Notes:
    """Remarks that name the file ``source``. Those on rows are counted, and made at the end."""

    def __init__(self, source: str | None) -> None:
        self._source = source
        self._counts: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}

    def say(self, text: str | None) -> None:
        """Make a remark now, if there is one."""
        if text:
            remark(text, self._source)

    def count(self, kind: str, line: int) -> None:
        """Count one more row of a kind."""
        self._counts[kind] += 1
        self._first_lines.setdefault(kind, line)

    def say_counts(self) -> None:
        """Say how many rows there were of each kind."""
        for kind, count in self._counts.items():
            self.say(f"{kind}: {count:,}, from line {self._first_lines[kind]}")
