"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys

from tqdm import tqdm

_LINES_PER_STAGE = 10


class Progress:
    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._title, self._done, self._total = "", 0, 0

    def begin(self, title: str, total: int) -> None:
        self.close()
        self._title, self._done, self._total = title, 0, total
        if sys.stderr.isatty():
            self._bar = tqdm(desc=title, total=total, unit="action", dynamic_ncols=True)

    def advance(self, note: str = "") -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.set_postfix_str(note, refresh=False)
            self._bar.update()
        elif self._done % max(10, self._total // _LINES_PER_STAGE) == 0:
            self.say(f"{self._title}: {self._done}/{self._total}{note and f', {note}'}")

    def say(self, line: str) -> None:
        tqdm.write(line, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
