"""Makes one Ctrl-C end a command, wherever in the work it arrives.

Python raises `KeyboardInterrupt` in whatever code runs next. NumPy's and LLVM's callbacks discard
it, and a lock or the compiler that is stopped half-way raises something else.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_pressed = False


@contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """After Ctrl-C, the block ends in `KeyboardInterrupt`, whatever became of the first one."""
    global _pressed
    on_main_thread = threading.current_thread() is threading.main_thread()
    # A shell's background job ignores Ctrl-C, and should go on doing so.
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    report_discarded = sys.unraisablehook
    sys.unraisablehook = lambda discarded: None if _pressed else report_discarded(discarded)
    signal.signal(signal.SIGINT, _remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report_discarded
        if _pressed:
            _pressed = False
            raise KeyboardInterrupt


def stop_if_interrupted() -> None:
    """For a long computation to call between its pieces."""
    if _pressed:
        raise KeyboardInterrupt


def _remember(*_: object) -> None:
    global _pressed
    _pressed = True
    raise KeyboardInterrupt
