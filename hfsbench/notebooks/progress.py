"""A sweep's progress in a notebook's cell."""

import time
from datetime import timedelta
from html import escape

from IPython.display import DisplayHandle, display

from hfsbench.records.folder import StoredRun
from hfsbench.runs.progress import Progress, is_compiling

_REDRAW = 0.25  # seconds
_MOST_MESSAGES = 50


class CellProgress(Progress):
    """Shows a bar in plain HTML, which needs no widgets and stays in the saved notebook."""

    def __init__(self) -> None:
        self._handle: DisplayHandle | None = None
        self._total = self._done = self._made = self._failed = 0
        self._work = ""
        self._messages: dict[str, str] = {}
        self._began = self._drawn = time.monotonic()

    def __enter__(self) -> "CellProgress":
        return self

    def __exit__(self, *error: object) -> None:
        self._work = "stopped" if error[0] else ""
        if self._handle:
            self._draw()

    def extend(self, total: int, done: int = 0) -> None:
        self._total += total
        self._done += done
        self._draw()

    def finished(self, run: StoredRun) -> None:
        record = run.record
        self._done += 1
        self._made += 1
        self._failed += record["status"] == "failed"
        if record["status"] != "finished":
            told = f"{record['name']}: {record['status']}. {record['message']}"
            self._messages.setdefault(record["message"], told)
        self.tick()

    def tick(self) -> None:
        if time.monotonic() - self._drawn > _REDRAW:
            self._draw()

    def show(self, work: str, done: int, total: int) -> None:
        self._work = f"{work}: {done:,} of {total:,}"
        self.tick()

    def tell(self, message: str, style: str = "") -> None:
        self._messages[message] = message
        self._draw()

    def _draw(self) -> None:
        self._drawn = time.monotonic()
        if self._handle:
            self._handle.update(self._content(), raw=True)
        else:
            self._handle = display(self._content(), raw=True, display_id=True)

    def _content(self) -> dict[str, str]:
        elapsed = time.monotonic() - self._began
        parts = [f"{self._done:,} of {self._total:,} runs", str(timedelta(seconds=round(elapsed)))]
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if self._work:
            parts.append(self._work)
        elif self._done < self._total and is_compiling():
            parts.append("compiling")
        elif self._made and self._done < self._total:
            left = elapsed / self._made * (self._total - self._done)
            parts.append(f"{timedelta(seconds=round(left))} left")
        messages = list(self._messages.values())[-_MOST_MESSAGES:]
        lines = [" · ".join(parts), *messages]
        bar = f'<progress value="{self._done}" max="{self._total}" style="width:20em"></progress> '
        html = bar + "<br>".join(map(escape, lines))
        return {"text/plain": "\n".join(lines), "text/html": f"<div>{html}</div>"}
