"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

_LINES_PER_STAGE = 10
_LINE_PERIOD_S = 10.0


def tracked(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """The items, with their progress shown if they take long."""
    if sys.stderr.isatty():
        yield from tqdm(items, total=total, unit=unit, leave=False, delay=0.5)
        return
    told = time.monotonic()
    for done, item in enumerate(items, 1):
        if time.monotonic() - told > _LINE_PERIOD_S:
            print(f"{done} of {total} {unit}s", file=sys.stderr)
            told = time.monotonic()
        yield item


class ProgressBar:
    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._title, self._done, self._total = "", 0, 0

    def begin(self, title: str, total: int) -> None:
        self.close()
        self._title, self._done, self._total = title, 0, total
        if sys.stderr.isatty():
            self._bar = tqdm(desc=title, total=total, unit="action", dynamic_ncols=True)
        else:
            self.say(f"{title}: 0/{total}")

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
