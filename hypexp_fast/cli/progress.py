"""A progress bar on standard error, which appears only on a terminal and only once the work has taken a while."""

from __future__ import annotations

import os
import sys
import threading
import time

_WIDTH, _DELAY, _INTERVAL = 30, 0.7, 0.15


def _show(text: str) -> None:
    """The work goes on if its terminal or pipe has gone, as after a logout."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


class Progress:
    """Use it in a `with` statement. While `total` is None the bar only shows that work goes on."""

    def __init__(self, label: str, total: int | None = None) -> None:
        self.label, self.total, self.done = label, total, 0
        self._stop, self._lock = threading.Event(), threading.Lock()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._drawn = False

    def begin(self, label: str, total: int | None) -> None:
        self.label, self.total, self.done = label, total, 0

    def advance(self, count: int = 1) -> None:
        self.done += count

    def say(self, message: str) -> None:
        """Print a line on standard error, clear of the bar."""
        with self._lock:
            self._clear()
            _show(message + "\n")

    def _clear(self) -> None:
        if self._drawn:
            _show("\r\033[K")
            self._drawn = False

    def _line(self, seconds: float) -> str:
        if total := self.total:
            done = min(self.done, total)
            return f"{self.label} [{'#' * (_WIDTH * done // total):<{_WIDTH}}] {done}/{total} {seconds:.0f} s"
        place = abs(int(seconds / _INTERVAL) % (2 * _WIDTH - 6) - _WIDTH + 3)
        return f"{self.label} [{' ' * place + '###':<{_WIDTH}}] {seconds:.0f} s"

    def _run(self) -> None:
        start, wait = time.monotonic(), _DELAY
        while not self._stop.wait(wait):
            with self._lock:
                _show(f"\r{self._line(time.monotonic() - start)}\033[K")
                self._drawn, wait = True, _INTERVAL

    def __enter__(self) -> Progress:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()
        self._clear()
