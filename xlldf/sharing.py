"""Work that is done once for all the formulas that need it.

A function marked `shared` is pure, and its result is never changed. Inside `Store.in_use`, a call
with the same arguments gets the earlier result. Anywhere else the mark does nothing.
"""

import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

import numpy as np

from xlldf.notes import Noted

P = ParamSpec("P")
T = TypeVar("T")

_IN_USE: ContextVar["Store | None"] = ContextVar("store", default=None)
_BYTES_FOR_A_KEY = 500
_BYTES_FOR_AN_OBJECT = 120
_BYTES_FOR_A_PART = 32
_SINGLE_VALUES = {float, int, bool, type(None)}


class Store:
    """Results by their arguments. Past `most_bytes`, those unused for longest are dropped."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, object, int]] = OrderedDict()
        self._lock = Lock()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """While `shared` functions keep their results here."""
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)

    def clear(self) -> None:
        """Forget everything."""
        with self._lock:
            self._entries.clear()
            self.bytes = 0

    def result(self, owner: Hashable, arguments: Mapping[Any, object], work: Callable[[], T]) -> T:
        """What `work` gives, or gave before for this owner and these arguments.

        Triangles, patterns and other results count as the same only if they are one object. They
        are kept with the result, so that no other object can take their identity.
        """
        kept = {name: value for name, value in arguments.items() if isinstance(value, Noted)}
        others = {name: value for name, value in arguments.items() if name not in kept}
        digest = _digest(others) if others else b""
        if digest is None:
            return work()
        key = (owner, digest, *((name, id(value)) for name, value in kept.items()))
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                found: T = self._entries[key][0]
                return found
        result = work()
        self._keep(key, result, kept)
        return result

    def _keep(self, key: Hashable, result: object, arguments: object) -> None:
        size = _BYTES_FOR_A_KEY + _size(result, arguments)
        with self._lock:
            if size <= self.most_bytes and key not in self._entries:
                self._entries[key] = (result, arguments, size)
                self.bytes += size
            while self.bytes > self.most_bytes:
                self.bytes -= self._entries.popitem(last=False)[1][2]


def shared(work: Callable[P, T]) -> Callable[P, T]:
    """Mark a pure function, such as a fit, whose result several formulas may need."""
    defaults = work.__kwdefaults__ or {}

    @wraps(work)
    def sharing(*values: P.args, **named: P.kwargs) -> T:
        store = _IN_USE.get()
        if store is None:
            return work(*values, **named)
        # An option that is left out, and the same option at its default, are one call.
        chosen = {
            name: named[name] for name in sorted(named) if named[name] is not defaults.get(name)
        }
        return store.result(work, dict(enumerate(values)) | chosen, lambda: work(*values, **named))

    return sharing


def _digest(values: object) -> bytes | None:
    """Tells TRUE from 1, as equality would not. None for what cannot be written down."""
    written = io.BytesIO()
    pickler = pickle.Pickler(written, pickle.HIGHEST_PROTOCOL)
    # Or else equal texts would be written one way if they are one object, and another if not.
    pickler.fast = True
    try:
        pickler.dump(values)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError):
        return None
    return hashlib.blake2b(written.getbuffer(), digest_size=32).digest()


def _size(*roots: object) -> int:
    """Roughly the bytes that these objects keep alive."""
    total, seen = 0, set()
    items: list[Any] = list(roots)
    for item in items:  # Each adds its parts to the list.
        if (kind := type(item)) in _SINGLE_VALUES:
            continue
        if kind is str or kind is bytes:
            total += _BYTES_FOR_A_PART + len(item)
        elif (identity := id(item)) not in seen:
            seen.add(identity)
            if kind is np.ndarray and item.base is None:
                total += item.nbytes
            elif kind is np.ndarray:
                items.append(item.base)
            elif isinstance(item, (list, tuple)):
                items += item
            elif isinstance(item, dict):
                items += item.values()
            elif hasattr(item, "__dict__") and not callable(item):
                items += vars(item).values()
    return total + _BYTES_FOR_AN_OBJECT * len(seen) + _BYTES_FOR_A_PART * len(items)
