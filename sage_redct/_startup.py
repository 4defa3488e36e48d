"""Sage's modules can be imported one by one only once Sage as a whole has started."""

from importlib import import_module


def load_sage() -> None:
    try:
        import_module("sage.all")
    except ModuleNotFoundError as error:
        if error.name not in ("sage", "sage.all"):
            raise
        raise ModuleNotFoundError(
            "sage_redct needs SageMath: run it with `sage -python`, "
            "or install it with its extra [passagemath]"
        ) from error
