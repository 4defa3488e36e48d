"""Progress display for long runs. Any layer may call :func:`report`."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

DELAY_SECONDS, REFRESH_SECONDS = 2.0, 0.1

_logger = logging.getLogger("sage_redct")
_bar: ContextVar[Any] = ContextVar("progress_bar", default=None)


def _is_interactive() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(sys, "ps1") or (ipython is not None and ipython.get_ipython() is not None)


@contextmanager
def showing_progress(wanted: bool | None) -> Iterator[None]:
    """Display the reports made inside; ``None`` means "in an interactive session"."""
    if wanted is None:
        wanted = _is_interactive()
    if not wanted or _bar.get() is not None:
        yield
        return
    from tqdm import tqdm

    layout = "{desc}{postfix} [{elapsed}]"
    with tqdm(
        delay=DELAY_SECONDS, leave=False, mininterval=REFRESH_SECONDS, miniters=0, bar_format=layout
    ) as bar:
        token = _bar.set(bar)
        try:
            yield
        finally:
            _bar.reset(token)


def report(phase: str, rank: int | None = None) -> None:
    """Tell the log and the display what is being done, and the rank reached."""
    _logger.debug("%s%s", phase, "" if rank is None else f", rank {rank}")
    bar = _bar.get()
    if bar is not None:
        bar.set_description_str(phase, refresh=False)
        if rank is not None:
            bar.set_postfix_str(f"rank {rank}", refresh=False)
        bar.update()
