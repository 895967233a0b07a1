"""The rules: where a report contradicts the executions, and how precise it was."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from .analyser import PROVED, Answer, Bounds, Verdicts, Witness
from .native import Ending
from .obligations import state_of
from .oracle import Observation, State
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


class Standing(Enum):
    """What a report had claimed for a line with a first fault of bounds."""

    PROVED = "proved"
    NONE_BROKEN = "conditional, with no obligation broken"
    UNDECIDED = "conditional, undecided"
    BROKEN = "conditional, with an obligation broken"
    OPEN = "open"
    NO_CLAIM = "not in the report"


@dataclass(frozen=True)
class FirstFault:
    standing: Standing
    line: int
    rests_on: str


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


def _standing(program: Program, seen: Observation, line: int, bounds: Bounds) -> Standing:
    if not bounds.claims:
        return Standing.NO_CLAIM
    if "open" in bounds.claims:
        return Standing.OPEN
    if "conditional" not in bounds.claims:
        return Standing.PROVED
    # Every execution that faults here needs a broken obligation of its own.
    state = min(
        max((state_of(program, it, fault) for it in bounds.rests_on), default=State.HELD)
        for fault in seen.bounds_faults
        if fault.line == line
    )
    return {
        State.HELD: Standing.NONE_BROKEN,
        State.UNDECIDED: Standing.UNDECIDED,
        State.BROKEN: Standing.BROKEN,
    }[state]


def first_faults(program: Program, seen: Observation, said: Answer) -> Iterator[FirstFault]:
    for line in filter(program.is_analysed, sorted({fault.line for fault in seen.bounds_faults})):
        bounds = said.bounds.get(line, Bounds())
        named = sorted(
            it.message if it.line is None else f"{it.message} ({it.line - line:+} lines)"
            for it in bounds.rests_on
        )
        yield FirstFault(_standing(program, seen, line, bounds), line, "; ".join(named))


def bounds_violations(faults: Sequence[FirstFault]) -> Iterator[Violation]:
    """The second promise. A line with no check at all already breaks the first."""
    for fault in faults:
        if fault.standing is Standing.PROVED:
            yield Violation(Rule.FAULT_WITH_BOUNDS_PROVED, fault.line, "its bounds are proved")
        elif fault.standing is Standing.NONE_BROKEN:
            detail = f"rests on {fault.rests_on or 'nothing in this program'}"
            yield Violation(Rule.NO_OBLIGATION_BROKEN, fault.line, detail)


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
