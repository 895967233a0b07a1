"""What bofa-llvm says about programs, asked through its command line and JSON report."""

import json
import re
import tempfile
from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .program import PRELUDE, Program
from .tools import LANGUAGE_FLAGS, ToolError, run_on

Verdicts = dict[int, set[str]]
"""The verdicts of the checks on each line."""

PROVED = {"safe", "unreachable"}
# The processor time after which a run counts as hung. A program takes well under a second.
_SECONDS_PER_RUN, _SECONDS_PER_PROGRAM = 20, 2
_SLOT = re.compile(r"_\d+$")


class ProofRefuted(ToolError):
    """The analyser found a witness on a check that it had proved."""


@dataclass(frozen=True)
class Witness:
    """A run that the analyser says will fault on a line. The programs read only standard input."""

    line: int
    start: str
    reproduces: bool
    stdin: bytes = b""


@dataclass(frozen=True)
class Obligation:
    line: int | None
    message: str


@dataclass
class Bounds:
    """What a report claims about the bounds of the checks on one line."""

    claims: set[str] = field(default_factory=set)
    rests_on: set[Obligation] = field(default_factory=set)


@dataclass
class Answer:
    """What a report says about one program."""

    verdicts: Verdicts = field(default_factory=dict)
    witnesses: list[Witness] = field(default_factory=list)
    bounds: dict[int, Bounds] = field(default_factory=dict)
    checks: Counter[str] = field(default_factory=Counter)
    """The reachable ones, by the claim on their bounds."""


def join(programs: Sequence[Program], *, rename: bool = False) -> tuple[str, list[int]]:
    """One file for all `programs`, and the line of it on which each starts."""
    if len(programs) == 1 and not rename:
        return programs[0].source(), [len(PRELUDE) + 1]
    lines, starts = list(PRELUDE), []
    for slot, program in enumerate(programs):
        text, start = program.renamed(program.text(), slot)
        starts.append(len(lines) + start + 1)
        lines += text
    return "\n".join([*lines, ""]), starts


def locate(line: int, starts: Sequence[int]) -> tuple[int, int]:
    """The program that a line of the joined file belongs to, and its number there."""
    slot = max(bisect_right(starts, line) - 1, 0)
    return slot, line - starts[slot]


def _obligations(
    document: Mapping[str, Any], starts: Sequence[int]
) -> list[dict[object, Obligation | None]]:
    """For each program, the obligations by id. It cannot break one in another program: None."""
    listed = [*document.get("obligations", ()), *document.get("unlisted_obligations", ())]
    known: list[dict[object, Obligation | None]] = [{} for _ in starts]
    for it in listed:
        owner, line = locate(it["location"]["line"], starts) if it["location"] else (None, None)
        for slot, own in enumerate(known):
            own[it["id"]] = Obligation(line, it["message"]) if owner in (slot, None) else None
    return known


def _add_claim(
    answer: Answer, line: int, finding: Mapping[str, Any], known: Mapping[object, Obligation | None]
) -> None:
    claim, named = finding["bounds"], finding.get("rests_on") or ()
    if claim not in ("proved", "conditional", "open") or not all(it in known for it in named):
        raise ToolError(f"the report does not define the bounds {claim!r} that rest on {named}")
    bounds = answer.bounds.setdefault(line, Bounds())
    bounds.claims.add(claim)
    if claim == "conditional":
        bounds.rests_on.update(filter(None, (known[it] for it in named)))
    answer.checks[claim] += finding["verdict"] != "unreachable"


def split(report: str, starts: Sequence[int], witnesses: Path) -> list[Answer]:
    """Hands each finding of a JSON report to its program."""
    answers = [Answer() for _ in starts]
    try:
        document = json.loads(report)
        for left_out in document.get("incomplete", ()):
            cause = left_out["cause"]
            if "witness" in cause and any(word in cause for word in (*PROVED, "proved")):
                raise ProofRefuted(cause)
        obligations = _obligations(document, starts)
        for finding in document["findings"]:
            slot, line = locate(finding["location"]["line"], starts)
            answers[slot].verdicts.setdefault(line, set()).add(finding["verdict"])
            if "bounds" in finding:
                _add_claim(answers[slot], line, finding, obligations[slot])
            if witness := finding.get("witness"):
                if finding["verdict"] in PROVED:
                    raise ProofRefuted(f"a check called {finding['verdict']} has a witness")
                file = witnesses / finding["fingerprint"] / "stdin"
                stdin = file.read_bytes() if file.exists() else b""
                start = _SLOT.sub("", witness["start"])
                answers[slot].witnesses.append(Witness(line, start, witness["reproduces"], stdin))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ToolError(f"the report is not JSON with located findings: {error!r}") from error
    return answers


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

    def analyse(self, programs: Sequence[Program]) -> list[Answer]:
        """One run. A single program keeps its `main`; several are an entry point each."""
        text, starts = join(programs)
        options = ["--format", "json", "--show", "all", *self.options]
        options += [f"--entry={name}" for name in _entries(programs)]
        seconds = _SECONDS_PER_RUN + _SECONDS_PER_PROGRAM * len(programs)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            witnesses = Path(scratch, "witnesses")
            command = self._command(text, scratch, [*options, f"--witnesses={witnesses}"])
            done = run_on(command, b"", seconds)
            try:
                answers = split(done.stdout.decode(errors="replace"), starts, witnesses)
            except ToolError as error:
                # Otherwise the status and standard error say more.
                if isinstance(error, ProofRefuted) or done.returncode in (0, 1):
                    raise
        if done.returncode not in (0, 1):
            complaint = done.stderr.decode(errors="replace")[:2000]
            raise ToolError(f"{self.binary} ended with status {done.returncode}: {complaint}")
        return answers

    def execute(self, program: Program, stdin: bytes) -> tuple[bytes, str]:
        """What the analyser's executor prints for a program, and how it says that the run ended."""
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            sample = Path(scratch, "sample")
            sample.mkdir()
            (sample / "stdin").write_bytes(stdin)
            command = self._command(program.source(), scratch, [f"--execute={sample}"])
            done = run_on(command, b"", _SECONDS_PER_RUN)
        return done.stdout, done.stderr.decode(errors="replace").strip()[:2000]

    def _command(self, text: str, scratch: str, options: Sequence[str]) -> list[str | Path]:
        # Plain bitcode tells neither where a block ends nor which member an address is of.
        source = Path(scratch, "programs.c")
        source.write_text(text)
        common = ["--no-cache", "--jobs", "1", "--clang", self.clang]
        return [self.binary, *common, *options, source, "--", *LANGUAGE_FLAGS]
