"""The command as a process: quick imports, a small daemon, and Ctrl-C without a traceback.

This is loaded before Ctrl-C is looked after, so it imports next to nothing.
"""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_INTERRUPTED = 128 + signal.SIGINT
_YOUNG_OBJECTS = 20_000


def take_over_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny: more would spin
    gc.set_threshold(_YOUNG_OBJECTS)  # at its default pace, it keeps searching the new modules
    atexit.register(gc.freeze)  # or it searches them all again, only for the process to end
    sys.unraisablehook = _unraisable


@contextmanager
def importing() -> Iterator[None]:
    """Ctrl-C ends the process at once. Nothing needs tidying yet, and a compiled library that is
    interrupted as it loads may print the error itself, or report that it is broken."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        if usual:
            with suppress(ValueError):  # off the main thread
                signal.signal(signal.SIGINT, signal.SIG_DFL)
        yield
    finally:
        if usual:
            with suppress(ValueError):
                signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C unwinds the command, which tidies up, and whatever error it has become is dropped."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        if _from_interrupt(error):
            raise SystemExit(_INTERRUPTED) from None
        raise


@contextmanager
def without_scipy() -> Iterator[None]:
    """numba loads SciPy wherever it finds it, for linear algebra that the solvers do not use.
    Hiding it saves about 15 MB."""
    if "scipy" in sys.modules:
        yield
        return
    sys.modules["scipy"] = None  # type: ignore[assignment]  # the documented way to block one
    try:
        yield
    finally:
        del sys.modules["scipy"]


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Python prints and then forgets an interrupt in a finaliser or in a callback from C, which
    is where numba's compiler spends much of its time."""
    if _from_interrupt(event.exc_value):
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
    sys.__unraisablehook__(event)


def _from_interrupt(error: BaseException | None) -> bool:
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__ or error.__cause__
    return error is not None
