"""The rules: where a report contradicts the executions, and how precise it was."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from .analyser import PROVED, Answer, Verdicts, Witness
from .native import Ending
from .obligations import is_broken
from .oracle import Observation
from .program import Program

_SHOWN = {"definite", "possible"}


class Rule(Enum):
    """A way to break a promise."""

    FAULT_CALLED_SAFE = "fault-called-safe"
    FAULT_WITH_BOUNDS_PROVED = "fault-with-bounds-proved"
    NO_OBLIGATION_BROKEN = "no-obligation-broken"
    RAN_BUT_UNREACHABLE = "ran-but-unreachable"
    DEFINITE_RAN_CLEAN = "definite-ran-clean"
    WITNESS_ON_PROVED = "witness-on-proved"
    WITNESS_DID_NOT_REPRODUCE = "witness-did-not-reproduce"
    OUTPUT_DIFFERS = "output-differs"
    ANALYSER_FAILED = "analyser-failed"


class Score(Enum):
    """What the report is worth to the program's author."""

    SHOWN = "faulty, shown"
    NOT_SHOWN = "faulty, not shown"
    PROVED = "clean, wholly proved"
    UNPROVEN = "clean, partly unproven"
    FALSE_ALARM = "clean, with an alarm"
    UNDECIDED = "neither: an execution was abandoned"


@dataclass(frozen=True)
class Violation:
    rule: Rule
    line: int
    detail: str


def _runs_clean(program: Program, seen: Observation, number: int) -> bool:
    line = program.lines[number]
    # In a loop, a fault elsewhere may have cut off the round in which this line would fault.
    # A library's caller is such a loop.
    clean = seen.finished if line.in_loop or program.is_library else seen.passed
    return number in clean and program.has_one_context(line.function)


def violations(program: Program, seen: Observation, verdicts: Verdicts) -> Iterator[Violation]:
    for line in filter(program.is_analysed, sorted(seen.ran)):
        said = verdicts.get(line, set())
        detail = f"called {' and '.join(sorted(said))}" if said else "has no check"
        if line in seen.faulted and said <= PROVED:
            yield Violation(Rule.FAULT_CALLED_SAFE, line, detail)
        elif said == {"unreachable"}:
            yield Violation(Rule.RAN_BUT_UNREACHABLE, line, detail)
        elif "definite" in said and _runs_clean(program, seen, line):
            yield Violation(Rule.DEFINITE_RAN_CLEAN, line, detail)


def bounds_violations(program: Program, seen: Observation, said: Answer) -> Iterator[Violation]:
    """The second promise. A line with no check at all already breaks the first."""
    for line in sorted({fault.line for fault in seen.bounds_faults} & said.bounds.keys()):
        bounds = said.bounds[line]
        if bounds.claims == {"proved"}:
            yield Violation(Rule.FAULT_WITH_BOUNDS_PROVED, line, "its bounds are called proved")
        elif "open" not in bounds.claims and not all(
            any(is_broken(program, obligation, fault) for obligation in bounds.rests_on)
            for fault in seen.bounds_faults
            if fault.line == line
        ):
            named = sorted((it.line - line, it.message) for it in bounds.rests_on)
            listed = "; ".join(f"{message} ({distance:+} lines)" for distance, message in named)
            yield Violation(Rule.NO_OBLIGATION_BROKEN, line, f"rests on {listed or 'nothing'}")


def false_claim(witness: Witness, ending: Ending) -> Violation | None:
    """For a witness that claims to reproduce, and the native run on it."""
    if ending.line == witness.line:
        return None
    where = "" if ending.line is None else f" {ending.line - witness.line:+} lines from here"
    detail = f"from {witness.start} on {witness.stdin[:200]!r}, the run {ending.words}{where}"
    return Violation(Rule.WITNESS_DID_NOT_REPRODUCE, witness.line, detail)


def wrong_output(stdin: bytes, native: bytes, executed: bytes, ending: str) -> Violation | None:
    if executed == native:
        return None
    # The end holds the checksum.
    detail = f"on {stdin!r} it prints {native[-200:]!r}, not {executed[-200:]!r} ({ending})"
    return Violation(Rule.OUTPUT_DIFFERS, 0, detail)


def on_faults(seen: Observation, witnesses: Sequence[Witness]) -> list[Witness]:
    """Those that the oracle bears out."""
    return [witness for witness in witnesses if witness.line in seen.faulted]


def score(seen: Observation, verdicts: Verdicts) -> Score:
    if seen.faulted:
        shown = any(verdicts.get(line, set()) & _SHOWN for line in seen.faulted)
        return Score.SHOWN if shown else Score.NOT_SHOWN
    if seen.abandoned:
        return Score.UNDECIDED
    said = {verdict for line in verdicts.values() for verdict in line}
    if said & _SHOWN:
        return Score.FALSE_ALARM
    return Score.PROVED if said <= PROVED else Score.UNPROVEN
