"""Messages between the judge and its spawner: plain data, with descriptors attached."""

import marshal
import struct
from _socket import CMSG_SPACE, SCM_RIGHTS, SOL_SOCKET, socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

MAX_DESCRIPTORS = 96
LEDGER_BYTES = 512  # the file in which the spawner lists the process groups that are running
_LENGTH = struct.Struct("I")


def send(channel: socket, message: "Any", descriptors: "Sequence[int]" = ()) -> None:
    body = marshal.dumps(message)
    data = _LENGTH.pack(len(body)) + body
    rights = struct.pack(f"{len(descriptors)}i", *descriptors)
    sent = channel.sendmsg([data], [(SOL_SOCKET, SCM_RIGHTS, rights)] if descriptors else [])
    if sent < len(data):
        channel.sendall(data[sent:])


def receive(channel: socket) -> "tuple[Any, list[int]]":
    """The next message and its descriptors. Raises EOFError once the other end has gone."""
    try:
        head, attached, _, _ = channel.recvmsg(_LENGTH.size, CMSG_SPACE(4 * MAX_DESCRIPTORS))
        (length,) = _LENGTH.unpack(head + _read(channel, _LENGTH.size - len(head)))
        message = marshal.loads(_read(channel, length))
    except ConnectionError:
        raise EOFError from None
    return message, [fd for _, _, rights in attached for (fd,) in struct.iter_unpack("i", rights)]


def _read(channel: socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        more = channel.recv(count - len(data))
        if not more:
            raise EOFError
        data += more
    return data
