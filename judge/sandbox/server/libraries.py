"""Keeps the Landlock rules for a folder that is granted entry by entry, as Python's library is.

Opening its hundreds of entries again would cost more than all the rest of a start.
"""

import os
import resource

from judge.sandbox.server import landlock

MANY = 24  # entries of one folder
# Each rule holds a descriptor, and `select` takes none above 1023.
_ROOM = min(resource.getrlimit(resource.RLIMIT_NOFILE)[0], 1024) - 300


class Libraries:
    def __init__(self, landlock_abi: int) -> None:
        self._landlock_abi = landlock_abi
        self._kept: dict[str, tuple[object, list[bytes]]] = {}

    def rules(self, folder: str, entries: list[str]) -> list[bytes] | None:
        """None if they cannot be kept."""
        try:
            status = os.stat(folder)
        except OSError:
            return None
        stamp = (status.st_dev, status.st_ino, status.st_ctime_ns, entries)
        known, rules = self._kept.pop(folder, (None, []))
        if known != stamp:
            landlock.discard(rules)
            if len(entries) + sum(len(each) for _, each in self._kept.values()) > _ROOM:
                return None
            rules = landlock.lasting_rules(self._landlock_abi, entries)
        self._kept[folder] = (stamp, rules)
        return rules
