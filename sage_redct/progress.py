"""Progress display for long runs. Any layer may call the functions that report."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

DELAY_SECONDS, REFRESH_SECONDS = 2.0, 0.1

_logger = logging.getLogger("sage_redct")
# The bar, and the notes that follow the phase in it.
_display: ContextVar[tuple[Any, dict[str, str]] | None] = ContextVar("progress", default=None)


def _is_interactive() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(sys, "ps1") or (ipython is not None and ipython.get_ipython() is not None)


@contextmanager
def showing_progress(wanted: bool | None) -> Iterator[None]:
    """Display the reports made inside; ``None`` means "in an interactive session"."""
    if wanted is None:
        wanted = _is_interactive()
    if not wanted or _display.get() is not None:
        yield
        return
    from tqdm import tqdm

    layout = "{desc}{postfix} [{elapsed}]"
    with tqdm(
        delay=DELAY_SECONDS, leave=False, mininterval=REFRESH_SECONDS, miniters=0, bar_format=layout
    ) as bar:
        token = _display.set((bar, {"rank": "", "answer": "", "time": ""}))
        try:
            yield
        finally:
            _display.reset(token)


def _show(phase: str | None = None, **changes: str) -> None:
    if (display := _display.get()) is not None:
        bar, notes = display
        notes.update(changes)
        if phase is not None:
            bar.set_description_str(phase, refresh=False)
        shown = [notes["answer"] or notes["rank"], notes["time"]]
        bar.set_postfix_str(", ".join(filter(None, shown)), refresh=False)
        bar.update()


def report(phase: str, rank: int | None = None) -> None:
    """Tell the log and the display what is being done, and the rank reached."""
    _logger.debug("%s%s", phase, "" if rank is None else f", rank {rank}")
    _show(phase, **({} if rank is None else {"rank": f"rank {rank}"}))


def report_answer(order: int, degrees: dict[str, int]) -> None:
    """The size of the operators that are being computed."""
    listed = ", ".join(f"{degree} in {name}" for name, degree in degrees.items())
    _logger.info("order %d, degree %s", order, listed)
    _show(answer=f"order {order}, degree {listed}")


def report_time_left(seconds: float) -> None:
    units = (("h", 3600), ("min", 60), ("s", 1))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), units[-1])
    _show(time=f"about {max(1, round(seconds / length))} {unit} left")
