"""Progress bars, drawn only when the command asks for them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock

enabled = False
_drawing = Lock()


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a bar by the amount done. Only the outermost is drawn."""
    if not enabled or _drawing.locked():
        yield lambda _done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), TimeElapsedColumn())
    console = Console(stderr=True)
    with (
        _drawing,
        Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars,
    ):
        task = bars.add_task(escape(description), total=total)
        yield lambda done: bars.advance(task, done)
