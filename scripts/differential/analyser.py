"""What bofa-llvm says about programs, asked through its command line and JSON report."""

import json
import tempfile
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .program import PRELUDE, Program
from .tools import LANGUAGE_FLAGS, ToolError, run

Verdicts = dict[int, set[str]]
"""The verdicts of the checks on each line."""

# The processor time after which a run counts as hung. A program takes well under a second.
_SECONDS_PER_RUN, _SECONDS_PER_PROGRAM = 20, 2


def join(programs: Sequence[Program]) -> tuple[str, list[int]]:
    """One file for all `programs`, and the line of it on which each starts."""
    if len(programs) == 1:
        return programs[0].source(), [len(PRELUDE) + 1]
    lines, starts = list(PRELUDE), []
    for slot, program in enumerate(programs):
        text, start = program.renamed(program.text(), slot)
        starts.append(len(lines) + start + 1)
        lines += text
    return "\n".join([*lines, ""]), starts


def split(report: str, starts: Sequence[int]) -> list[Verdicts]:
    """Hands each finding of a JSON report to its program."""
    verdicts: list[Verdicts] = [{} for _ in starts]
    try:
        for finding in json.loads(report)["findings"]:
            line = finding["location"]["line"]
            slot = max(bisect_right(starts, line) - 1, 0)
            verdicts[slot].setdefault(line - starts[slot], set()).add(finding["verdict"])
    except (ValueError, KeyError, TypeError) as error:
        raise ToolError(f"the report is not JSON with located findings: {error!r}") from error
    return verdicts


def _entries(programs: Sequence[Program]) -> list[str]:
    if len(programs) > 1:
        return [f"main_{slot}" for slot in range(len(programs))]
    return programs[0].exported if programs[0].names_entries else []


@dataclass(frozen=True)
class Analyser:
    """The binary under test."""

    binary: Path
    clang: str
    folder: Path
    options: tuple[str, ...] = ()

    def analyse(self, programs: Sequence[Program]) -> list[Verdicts]:
        """One run. A single program keeps its `main`; several are an entry point each."""
        text, starts = join(programs)
        options = ["--format", "json", "--show", "all", "--no-cache", "--jobs", "1", *self.options]
        options += ["--clang", self.clang, *(f"--entry={name}" for name in _entries(programs))]
        seconds = _SECONDS_PER_RUN + _SECONDS_PER_PROGRAM * len(programs)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            # Plain bitcode tells neither where a block ends nor which member an address is of.
            source = Path(scratch, "programs.c")
            source.write_text(text)
            report = run([self.binary, *options, source, "--", *LANGUAGE_FLAGS], (0, 1), seconds)
            return split(report, starts)
