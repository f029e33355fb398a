"""What sketches, maps and windows share: a lock around the compiled object, merging, and bytes."""

from __future__ import annotations

import abc
import contextlib
import operator
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from . import _core

if TYPE_CHECKING:
    from typing import Self

Core = TypeVar("Core", _core.Sketch, _core.Map, _core.Window)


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

    @contextlib.contextmanager
    def _beside(self, other: Self) -> Iterator[None]:
        """Locks both, in one order for all threads, so that none waits for ever."""
        if not isinstance(other, Guarded) or type(other._held) is not type(self._held):
            raise TypeError(f"expected a {type(self).__name__}, and not {type(other).__name__}")
        first, second = sorted((self, other), key=id)
        with first._lock, second._lock:
            yield

    @classmethod
    def from_bytes(
        cls, data: bytes | bytearray | memoryview, *, max_memory: int | None = None
    ) -> Self:
        """Reads what `to_bytes`, the C++ library or the tool has stored.

        It raises `Error` for damaged bytes, and for those that need more than `max_memory` bytes.
        """
        if max_memory is not None and not 0 <= operator.index(max_memory) < 2**64:
            raise ValueError(f"max_memory cannot be {max_memory}")
        return cls._around(
            cls._load(data if isinstance(data, bytes) else bytes(memoryview(data)), max_memory)
        )

    def to_bytes(self, compact: bool = False) -> bytes:
        """The bytes that C++ and the tool would store. Compact ones are fewer, and take longer."""
        with self._lock:
            return self._held.to_bytes(bool(compact))

    def merge(self, other: Self) -> None:
        """Adds all that the other has seen. It refuses one that was constructed otherwise."""
        with self._beside(other):
            self._held.merge(other._held)

    def copy(self) -> Self:
        """An equal object that shares nothing with this one."""
        with self._lock:
            return self._around(self._held.copy())

    def memory_usage(self) -> int:
        """The bytes that the C++ object takes."""
        with self._lock:
            return self._held.memory_usage()

    def __ior__(self, other: Self) -> Self:
        self.merge(other)
        return self

    def __or__(self, other: Self) -> Self:
        return self.copy().__ior__(other)

    def __eq__(self, other: Any) -> bool:
        if not isinstance(other, Guarded) or type(other._held) is not type(self._held):
            return NotImplemented
        with self._beside(other):
            return self._held.equals(other._held)

    def __copy__(self) -> Self:
        return self.copy()

    def __reduce__(self) -> tuple[object, tuple[bytes]]:
        return type(self).from_bytes, (self.to_bytes(compact=True),)
