"""The Python behind the add-in: xlwings' COM server, with only what the add-in needs of it.

The add-in starts it as `python -P -m udfs.addin.server CLASS_ID`.
"""

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

SERVED = "{528ee24b-483c-4502-a7a3-e62b935efbef}"
"""The class id under which `xlldf serve` waits for the add-in."""

_UNUSED = ("pandas", "polars", "matplotlib", "plotly", "PIL", "xlwings.pro")
"""xlwings imports each if it can, which would take longer than all the rest of a start."""


def load_xlwings() -> Any:
    """Import xlwings without its optional parts, and without its hook at exit."""
    gc.freeze()  # The modules loaded so far will stay, so no collection need walk them again.
    hidden = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None fails an import.
    try:
        xlwings = import_module("xlwings")
    finally:
        for name in hidden:
            del sys.modules[name]
    if windows := sys.modules.get("xlwings._xlwindows"):
        # It would kill each Excel that has no workbook's window on this desktop.
        atexit.unregister(windows.cleanup)
    return xlwings


def serve(class_id: str, stays: bool = False) -> None:
    """Answer the add-in until its Excel lets go or, if it `stays`, until this process is ended."""
    load_xlwings()
    server: Any = import_module("xlwings.com_server")
    # xlwings' other methods would run any Python that a caller sent.
    server.XLPython._public_methods_ = ["CallUDF"]
    if stays:
        server.pythoncom.EnableQuitMessage = lambda thread: None
    server.serve(class_id)


def probe() -> None:
    """Load all that the server needs, and fit a curve. It fails where the server would."""
    load_xlwings()
    for name in ("xlwings.com_server", "scipy.optimize", "scipy.special"):
        import_module(name)
    import udfs
    import xlldf

    [first, *_] = udfs.LDF_SMIPOC(xlldf.sample().values)
    if first[0] != "From":
        raise SystemExit(first[-1])


if __name__ == "__main__":
    serve(sys.argv[1])
