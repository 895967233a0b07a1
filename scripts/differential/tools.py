"""Starting clang and the other programs that the tester needs."""

import resource
import subprocess
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

# Signed arithmetic wraps, so that the overflow of a buffer is the only undefined behaviour.
LANGUAGE_FLAGS = ("-std=gnu17", "-O0", "-fwrapv")
_PATIENCE_SECONDS = 600


class ToolError(Exception):
    """A program could not be started, hung or failed. The message says which and why."""


def run(
    command: Sequence[str | Path], statuses: Collection[int] = (0,), seconds: int | None = None
) -> str:
    """Runs `command` for at most `seconds` of processor time, and returns what it printed."""
    limit = (
        partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds)) if seconds else None
    )
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
            check=False,
            preexec_fn=limit,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"{command[0]}: {error}") from error
    if done.returncode not in statuses:
        raise ToolError(f"{command[0]} ended with status {done.returncode}: {done.stderr[:2000]}")
    return done.stdout
