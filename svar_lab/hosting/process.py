"""Two settings of the process that suit a server with many threads."""

import ctypes
import platform
import sys

from svar_core.runtime.pool import thread_count

_M_ARENA_MAX = -8


def tune_for_many_threads() -> None:
    # A study lets go of the interpreter hundreds of times. Beside a thread that parses a file, it
    # would wait Python's usual 5 ms each time to get it back.
    sys.setswitchinterval(0.0005)
    # glibc gives eight heaps a core to the threads, and each keeps the most that it ever held.
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, thread_count())
