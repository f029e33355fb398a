"""What sketches, maps and windows share: a lock around the compiled object, merging, and bytes."""

from __future__ import annotations

import abc
import operator
import sys
import threading
import types
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from . import _core

if sys.version_info >= (3, 11):
    from typing import Self as Self
else:
    Self = Any

Core = TypeVar("Core", _core.Sketch, _core.Map, _core.Window)
Result = TypeVar("Result")

LONG_BYTES = 2**24
"""A call on fewer bytes than this takes well under a second."""


def interruptibly(size: int, call: Callable[[], Result]) -> Result:
    """Returns `call()`, which works on `size` bytes.

    A C++ call cannot be interrupted. So a long call runs on another thread, and Ctrl-C ends the
    wait for it.
    """
    if size < LONG_BYTES or threading.current_thread() is not threading.main_thread():
        return call()
    results: list[Result] = []
    failures: list[BaseException] = []

    def work() -> None:
        try:
            results.append(call())
        except BaseException as failure:
            failures.append(failure)

    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
    except RuntimeError:  # Python is ending, or the system allows no more threads.
        return call()
    worker.join()
    if failures:
        raise failures.pop()
    return results[0]


def check_max_memory(max_memory: int | None) -> None:
    """Raises ValueError unless `max_memory` is None or fits an unsigned 64-bit integer."""
    if max_memory is not None and not 0 <= operator.index(max_memory) < 2**64:
        raise ValueError(f"max_memory cannot be {max_memory}")


class Guarded(abc.ABC, Generic[Core]):
    __slots__ = ("_held", "_lock")

    def __init__(self, held: Core) -> None:
        self._held: Core = held
        self._lock = threading.RLock()

    @staticmethod
    @abc.abstractmethod
    def _load(data: bytes, max_memory: int | None) -> Core: ...

    @classmethod
    def _around(cls, held: Core) -> Self:
        made = cls.__new__(cls)
        Guarded.__init__(made, held)
        return made

    def _size(self) -> int:
        """Roughly how many bytes a call on the whole object must process."""
        return self.memory_usage()

    def _is_locked_here(self) -> bool:
        """Whether this thread holds the lock, in which case a worker thread would deadlock."""
        return bool(self._lock._is_owned())  # type: ignore[attr-defined]

    def _alone(self, call: Callable[[Core], Result], size: int | None = None) -> Result:
        """Runs `call` under the lock, interruptibly. `size` is its bytes, by default `_size()`."""

        def locked() -> Result:
            with self._lock:
                return call(self._held)

        if self._is_locked_here():
            return locked()
        return interruptibly(self._size() if size is None else size, locked)

    def _beside(self, other: Self, call: Callable[[Core, Core], Result]) -> Result:
        """As `_alone`, for two objects. It locks them in order of `id`, to avoid deadlock."""
        if not isinstance(other, Guarded) or type(other._held) is not type(self._held):
            raise TypeError(f"expected a {type(self).__name__}, and not {type(other).__name__}")
        first, second = (self, other) if id(self) < id(other) else (other, self)

        def locked() -> Result:
            with first._lock, second._lock:
                return call(self._held, other._held)

        is_locked = self._is_locked_here() or other._is_locked_here()
        return interruptibly(0 if is_locked else self._size_beside(other), locked)

    def _size_beside(self, other: Self) -> int:
        return self._size() + other._size()

    @classmethod
    def from_bytes(
        cls, data: bytes | bytearray | memoryview, *, max_memory: int | None = None
    ) -> Self:
        """Deserializes what `to_bytes`, the C++ library or the tool has stored.

        It raises `Error` if `data` is damaged, or needs more than `max_memory` bytes of memory.
        """
        check_max_memory(max_memory)
        stored = data if isinstance(data, bytes) else bytes(memoryview(data))
        return cls._around(interruptibly(len(stored), lambda: cls._load(stored, max_memory)))

    def to_bytes(self, compact: bool = False) -> bytes:
        """Serializes it as C++ and the tool do. `compact` gives fewer bytes, but takes longer."""
        return self._alone(lambda held: held.to_bytes(bool(compact)))

    def merge(self, other: Self) -> None:
        """Adds all that `other` has seen. It raises `Error` if their settings are incompatible."""
        self._beside(other, lambda ours, theirs: ours.merge(theirs))

    def copy(self) -> Self:
        """An independent copy. Attributes that a subclass has added are copied shallowly."""
        made = self._around(self._alone(lambda held: held.copy()))
        for attributes in self._own_attributes():
            for name, value in attributes.items():
                object.__setattr__(made, name, value)
        return made

    def memory_usage(self) -> int:
        """The bytes that the C++ object takes."""
        with self._lock:
            return self._held.memory_usage()

    def __ior__(self, other: Self) -> Self:
        """Merges `other` into this object, as `merge` does."""
        self.merge(other)
        return self

    def __or__(self, other: Self) -> Self:
        """A copy of this object with `other` merged into it."""
        return self.copy().__ior__(other)

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, Guarded) or type(other._held) is not type(self._held):
            return NotImplemented
        return self._beside(other, lambda ours, theirs: ours.equals(theirs))

    def __copy__(self) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[object, tuple[object, ...], object]:
        return type(self).from_bytes, (self.to_bytes(compact=True),), self.__getstate__()

    def __getstate__(self) -> object:
        in_dict, in_slots = self._own_attributes()
        return (in_dict or None, in_slots) if in_slots else in_dict or None

    def _own_attributes(self) -> tuple[dict[str, object], dict[str, object]]:
        """The attributes that a subclass has added: those in `__dict__`, and those in slots."""
        subclasses = type(self).__mro__[: type(self).__mro__.index(Guarded)]
        in_slots = {
            name: getattr(self, name)
            for each in subclasses
            if vars(each).get("__slots__")
            for name, member in vars(each).items()
            if isinstance(member, types.MemberDescriptorType) and hasattr(self, name)
        }
        return dict(getattr(self, "__dict__", {})), in_slots
