"""What must be loaded, and how, before the package's own modules."""

import os
import sys
from importlib import import_module


def load_flint() -> None:
    """Some Sages load their own FLINT for all to see. python-flint crashes if it binds to that."""
    if not hasattr(os, "RTLD_DEEPBIND"):
        return
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        import_module("flint")
    finally:
        sys.setdlopenflags(flags)


def load_sage() -> None:
    """Its modules can be imported one by one only once Sage as a whole has started."""
    try:
        import_module("sage.all")
    except ModuleNotFoundError as error:
        if error.name not in ("sage", "sage.all"):
            raise
        raise ModuleNotFoundError(
            "sage_redct needs SageMath: run it with `sage -python`, "
            "or install it with its extra [passagemath]"
        ) from error
