"""The truth about programs: what each line did, on every input, under the sanitizers."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from .instrument import instrumented
from .program import Program
from .tools import LANGUAGE_FLAGS, run

_RUNTIME = Path(__file__).parent / "runtime"
_SANITIZERS = (
    "-fsanitize=address,array-bounds",
    "-fsanitize-trap=array-bounds",
    "-ftrap-function=oracle_fault",
    "-fsanitize-address-use-after-return=never",
    "-fno-sanitize-address-use-after-scope",
    # Calls in place of inline checks: quicker to compile, and the runner can jump out of them.
    "-fsanitize-address-outline-instrumentation",
    "-mllvm=-asan-memory-access-callback-prefix=checked_",
    # The second of two accesses to one address is on another line, so it needs its own check.
    "-mllvm=-asan-opt-same-temp=0",
    # A load that is surely in bounds may still read what was never set.
    "-mllvm=-asan-use-stack-safety=0",
    # These keep the constants in one row, each behind the redzone of the last.
    "-fno-sanitize-address-globals-dead-stripping",
    "-fno-jump-tables",
    "-ftrivial-auto-var-init=pattern",
    # The runner keeps the lines of the calls in progress.
    "-finstrument-functions",
)
# A shrunk program must still be one whose behaviour is defined.
_WARNINGS = ("-Wno-everything", "-Werror=return-type", "-Werror=implicit-function-declaration")
_RAN, _FAULTED, _PASSED, _FINISHED = 1, 2, 4, 8


class Demand(IntEnum):
    """What an obligation can ask of a line. `WHOLE` has the number of a type added to it."""

    SET = 0
    OWN_BLOCK = 1
    INTACT = 2
    WHOLE = 3


class State(IntEnum):
    """What became of an obligation in one execution. Of several, the greatest counts."""

    HELD = 1
    UNDECIDED = 2
    BROKEN = 3


@dataclass(frozen=True)
class Argument:
    value: int
    """For a pointer, the bytes that it has room for."""
    is_terminated: bool = False


@dataclass(frozen=True)
class Call:
    """A call from outside a library, of the function that starts at `line`."""

    line: int
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class BoundsFault:
    """An execution whose first fault was not a use of a block that had ended."""

    line: int
    ran: frozenset[int] = frozenset()
    tested: frozenset[tuple[int, int, int]] = frozenset()
    """Each line and `Demand` that the oracle tested, with its `State`."""
    calls: frozenset[Call] = frozenset()


@dataclass(frozen=True)
class Observation:
    """Sets of line numbers. An execution ends at its first fault."""

    ran: frozenset[int] = frozenset()
    faulted: frozenset[int] = frozenset()
    passed: frozenset[int] = frozenset()
    """Ran in an execution that did not fault there."""
    finished: frozenset[int] = frozenset()
    """Ran in an execution that did not fault at all."""
    executions: int = 1
    abandoned: int = 0
    """Executions that met other undefined behaviour, or did not end."""
    bounds_faults: frozenset[BoundsFault] = frozenset()


def _parse_fault(record: str) -> BoundsFault:
    lines, tests, arguments = record.split("|")
    faulted, *ran = map(int, lines.split())
    triples = (test.split(",") for test in tests.split())
    tested = frozenset((int(line), int(demand), int(state)) for line, demand, state in triples)
    calls: list[Call] = []
    for argument in arguments.split():
        line, position, value, is_terminated = map(int, argument.split(","))
        earlier = calls.pop().arguments if position else ()
        calls.append(Call(line, (*earlier, Argument(value, bool(is_terminated)))))
    return BoundsFault(faulted, frozenset(ran), tested, frozenset(calls))


def _parse(row: str) -> Observation:
    *records, totals = row.split(";")
    executions, abandoned, digits = totals.split()
    facts = [int(digit, 16) for digit in digits]
    ran, faulted, passed, finished = (
        frozenset(line for line, bits in enumerate(facts) if bits & fact)
        for fact in (_RAN, _FAULTED, _PASSED, _FINISHED)
    )
    faults = frozenset(map(_parse_fault, set(records)))
    return Observation(ran, faulted, passed, finished, int(executions), int(abandoned), faults)


@dataclass(frozen=True)
class Oracle:
    """A built runner, in a folder that also takes the temporary files."""

    clang: str
    folder: Path

    @classmethod
    def build(cls, clang: str, folder: Path) -> "Oracle":
        sources = sorted(_RUNTIME.glob("*.c"))
        # The runtime is linked with AddressSanitizer, but not instrumented by it.
        library = folder / "runtime.o"
        run([clang, "-O1", "-D_GNU_SOURCE", "-fno-builtin", "-fPIE", "-r", *sources, "-o", library])
        run([clang, "-fsanitize=address", "-rdynamic", library, "-o", folder / "runner"])
        checked = re.findall(r" T checked_(?!load|store)(\w+)", run(["nm", library]))
        (folder / "checked_names.h").write_text(
            "".join(
                f"__typeof__({name}) checked_{name};\n#define {name} checked_{name}\n"
                for name in checked
            )
        )
        return cls(clang, folder)

    def observe(self, programs: Sequence[Program]) -> list[Observation]:
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            source, library = Path(scratch, "programs.c"), Path(scratch, "programs.so")
            source.write_text(instrumented(programs))
            flags = [*LANGUAGE_FLAGS, *_SANITIZERS, *_WARNINGS]
            folders = [f"-I{_RUNTIME}", f"-I{self.folder}"]
            run([self.clang, *flags, *folders, "-fPIC", "-shared", source, "-o", library])
            return [_parse(row) for row in run([self.folder / "runner", library]).splitlines()]
