"""When a connection's last byte came. The kernel knows, however long nobody has looked."""

import socket
import struct
import sys
from datetime import datetime, timedelta

from django.utils import timezone

_TCP_INFO = struct.Struct("52xI")  # Up to tcpi_last_data_recv, in milliseconds ago.


def last_byte_at(client: socket.socket) -> datetime:
    """Exact to a tick of the kernel's clock. Without Linux and TCP, the best guess is now."""
    if sys.platform != "linux" or client.family == socket.AF_UNIX:
        return timezone.now()
    # Being suspended between reading the age and the clock makes a sample late, so take two.
    return min(_sample(client), _sample(client))


def _sample(client: socket.socket) -> datetime:
    info = client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
    (age,) = _TCP_INFO.unpack(info)
    return timezone.now() - timedelta(milliseconds=age)
