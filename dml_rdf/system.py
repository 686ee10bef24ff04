"""All that differs between operating systems."""

import errno
import os
import sys
from contextlib import suppress

if sys.platform == "win32":
    NO_WINDOW = 0x08000000  # a child gets no console, and so no Ctrl-C either
    CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
else:
    NO_WINDOW = 0
    CLOSED_PIPE = (errno.EPIPE,)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cap_memory(size: int) -> None:
    """Limit this process to `size` bytes, and to no core dump. Windows has no such limit."""
    if sys.platform != "win32":
        import resource

        for limit, most in ((resource.RLIMIT_DATA, size), (resource.RLIMIT_CORE, 0)):
            with suppress(ValueError, OSError):  # a stricter limit stays
                resource.setrlimit(limit, (most, most))


def crash_without_dialog() -> None:
    """Windows would keep a crashed child alive until someone closes a message box."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.SetErrorMode(msvcrt.SEM_FAILCRITICALERRORS | msvcrt.SEM_NOGPFAULTERRORBOX)


def prepare_console() -> None:
    """On Windows, text that goes to a file or pipe would be in a code page, which lacks most letters."""
    if sys.platform == "win32":
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
        sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")


def relative_path(path: str, start: str) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # it is empty, or on another drive
        return path


def with_home(path: str) -> str:
    """Expands a leading `~`, as no shell does that for Python or on Windows. A folder that is really called so wins."""
    is_in_home = path == "~" or path.startswith(("~/", "~" + os.sep))
    return os.path.expanduser(path) if is_in_home and not os.path.lexists(path) else path
