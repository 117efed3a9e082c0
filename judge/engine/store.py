"""Where single runs are kept from one command to the next."""

from typing import Protocol

from judge.cache import Cache


class RunStore(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, value: bytes) -> None: ...


class CachedRuns:
    """The store behind `--reuse`."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def get(self, key: str) -> bytes | None:
        return self._cache.read("runs", key)

    def put(self, key: str, value: bytes) -> None:
        self._cache.write("runs", key, value)
