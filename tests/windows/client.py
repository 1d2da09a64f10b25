"""Plays the add-in's VBA over real COM: Launcher.bas through xlwings' DLL, and Connector.bas.

As a program it is one more Excel, which reaches `xlldf serve` in the way named, prints a result
and lets go.
"""

import ctypes
import sys
import time
import uuid
from ctypes import POINTER, byref, c_long, c_uint, c_void_p, c_wchar_p
from importlib.metadata import version
from pathlib import Path

from variants import ANY, BY_REFERENCE, DISPATCH, Variant, from_variant, to_variant

com = ctypes.windll.ole32
com.CoInitialize(None)

CONDA = r"C:\Zoë & Co (x86) 100%\python.exe"
"""The second Python of .ci/windows: a conda environment, never activated, on an awkward path."""

_IDISPATCH = uuid.UUID("00020400-0000-0000-C000-000000000046").bytes_le
_NO_INTERFACE = bytes(16)
_GET_IDS_OF_NAMES, _INVOKE = 5, 6
_ENGLISH, _METHOD_OR_PROPERTY, _IN_PROCESS = 1033, 3, 1


class NoAnswer(Exception):
    """What VBA would see as a run-time error."""


class _Parameters(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


class _Exception(ctypes.Structure):
    _fields_ = (("code", c_uint), ("source", c_wchar_p), ("text", c_wchar_p), ("_", c_void_p * 5))


class Addin:
    """What Bridge.bas does with the server that a subclass finds."""

    seconds = 0.0
    """Spent waiting for COM and Python, but not in building the VARIANTs here."""

    def server(self):
        raise NotImplementedError

    def call(self, name, *arguments, module="udfs"):
        return self.invoke("CallUDF", module, name, arguments)

    def invoke(self, method, *values):
        held = [to_variant(value) for value in values]
        # VBA passes its variables by reference, and COM takes the last one first.
        passed = (Variant * len(held))(
            *(Variant(kind=BY_REFERENCE | ANY, pointer=ctypes.addressof(v)) for v in held[::-1])
        )
        parameters = _Parameters(ctypes.addressof(passed), None, len(held), 0)
        member, result, raised = c_long(), Variant(), _Exception()
        start = time.perf_counter()
        server = self.server()
        named = (_NO_INTERFACE, byref(c_wchar_p(method)), 1, _ENGLISH, byref(member))
        outputs = (byref(parameters), byref(result), byref(raised), byref(c_uint()))
        status = _call(server, _GET_IDS_OF_NAMES, *named) or _call(
            server, _INVOKE, member.value, _NO_INTERFACE, _ENGLISH, _METHOD_OR_PROPERTY, *outputs
        )
        server.clear()
        self.seconds += time.perf_counter() - start
        answer = from_variant(result)
        for variant in (*held, result):
            variant.clear()
        if status:
            raise NoAnswer(f"{status:#x} {raised.text}")
        return answer


class Launcher(Addin):
    """Has the DLL run a command, or connect to a class id."""

    def __init__(self, command):
        name = f"xlwings64-{version('xlwings')}.dll"
        self.dll, self.command = ctypes.WinDLL(str(Path(sys.prefix, name))), command

    def server(self, mode=1):
        server = Variant()
        if self.dll.XLPyDLLActivateAuto(byref(server), self.command.encode("mbcs"), mode):
            raise NoAnswer(from_variant(server))
        return server

    def stop(self):
        self.server(mode=-1)


class Connector(Addin):
    """VBA's GetObject is CoGetObject."""

    def __init__(self, class_id):
        self.moniker = f"new:{class_id}"

    def server(self):
        pointer = c_void_p()
        if status := com.CoGetObject(self.moniker, None, _IDISPATCH, byref(pointer)):
            raise NoAnswer(f"{status % 2**32:#x}")
        return Variant(kind=DISPATCH, pointer=pointer.value)


def dictionary():
    """A real COM object that is not Excel: Scripting.Dictionary."""
    class_id, pointer = uuid.UUID("EE09B103-97E0-11CF-978F-00A02463E06F").bytes_le, c_void_p()
    assert not com.CoCreateInstance(class_id, None, _IN_PROCESS, _IDISPATCH, byref(pointer))
    return Variant(kind=DISPATCH, pointer=pointer.value)


def _call(server, slot, *arguments):
    address = ctypes.cast(server.pointer, POINTER(POINTER(c_void_p)))[0][slot]
    method = ctypes.WINFUNCTYPE(ctypes.c_ulong, *[c_void_p] * (1 + len(arguments)))(address)
    return method(server.pointer, *arguments)


if __name__ == "__main__":
    way, class_id = sys.argv[1:]
    addin = Launcher(class_id) if way == "Launcher" else Connector(class_id)
    print(addin.call("LDF_AVERAGE", [[1, 2, 3], [1, 3, None]]))
    if way == "Launcher":
        addin.stop()
