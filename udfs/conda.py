"""Importing this lets numpy run in a conda environment that nobody has activated.

conda keeps numpy's libraries in Library\\bin, which only its own prompt puts on the PATH. The
Python that Excel starts has no prompt.
"""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    _home = Path(sys.base_prefix)
    _libraries = _home / "Library" / "bin"
    if (_home / "conda-meta").is_dir() and _libraries.is_dir():
        # Python's own imports search the one, and the libraries that they load search the other.
        os.add_dll_directory(str(_libraries))
        os.environ["PATH"] = f"{_libraries}{os.pathsep}{os.environ.get('PATH', '')}"
        # conda-forge's MKL asks for this by name at its first product of matrices, and ends the
        # process if the search fails. A library that is already loaded needs no search.
        with suppress(OSError):
            ctypes.CDLL(str(_libraries / "libomp.dll"))
