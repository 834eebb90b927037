"""A progress bar on standard error, for work that lasts."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from numba.core import event
from rich.console import Console
from rich.progress import Progress

from weaklink_core.work import Chunk, Worker

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_LINES = 10.0


class _ShowingWorker(Worker):
    def __init__(self, bar: Progress) -> None:
        super().__init__()
        self._bar = bar

    def counting(self, title: str, items: Iterable[Chunk], count: int) -> Iterator[Chunk]:
        task = self._bar.add_task(title, total=count, visible=False)
        started = logged = time.monotonic()
        try:
            for done, item in enumerate(items, 1):
                now = time.monotonic()
                self._bar.update(task, completed=done, visible=now - started > _QUIET_SECONDS)
                # A log or a solver's console cannot redraw a bar.
                if self._bar.disable and done < count and now - logged > _SECONDS_BETWEEN_LINES:
                    left = timedelta(seconds=round((now - started) * (count - done) / done))
                    self._bar.console.print(f"{title}: {done / count:.0%}, about {left} left")
                    logged = now
                yield item
        finally:
            self._bar.remove_task(task)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def __init__(self, console: Console) -> None:
        self._console: Console | None = console

    def on_start(self, _: Any) -> None:
        console, self._console = self._console, None
        if console:
            console.print("Compiling for this machine. Later runs start faster.")

    def on_end(self, _: Any) -> None:
        """Nothing to add."""


@contextmanager
def progress_on_screen() -> Iterator[Worker]:
    console = Console(stderr=True, highlight=False)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False)
    with event.install_listener("numba:compile", _CompileNotice(console)), bar:
        yield _ShowingWorker(bar)
