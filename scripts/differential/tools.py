"""Starting clang and the other programs that the tester needs."""

import resource
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

# Signed arithmetic wraps, so that the overflow of a buffer is the only undefined behaviour.
LANGUAGE_FLAGS = ("-std=gnu17", "-O0", "-fwrapv")
_PATIENCE_SECONDS = 600


class ToolError(Exception):
    """A program could not be started, hung or failed. The message says which and why."""


def run_on(
    command: Sequence[str | Path],
    stdin: bytes,
    seconds: int | None = None,
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[bytes]:
    """Runs `command` for at most `seconds` of processor time, however it ends."""
    limit = (
        partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds)) if seconds else None
    )
    try:
        # From a pipe, what one `read` gets would depend on timing.
        with tempfile.TemporaryFile() as file:
            file.write(stdin)
            file.seek(0)
            return subprocess.run(
                command,
                stdin=file,
                capture_output=True,
                env=environment,
                timeout=_PATIENCE_SECONDS,
                check=False,
                preexec_fn=limit,
            )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"{command[0]}: {error}") from error


def run(command: Sequence[str | Path], seconds: int | None = None) -> str:
    """Runs a command that must succeed, and returns what it printed."""
    done = run_on(command, b"", seconds)
    if done.returncode != 0:
        complaint = done.stderr.decode(errors="replace")[:2000]
        raise ToolError(f"{command[0]} ended with status {done.returncode}: {complaint}")
    return done.stdout.decode(errors="replace")
