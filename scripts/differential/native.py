"""Programs as their user would run them: on the real C library, under plain AddressSanitizer."""

import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .analyser import Witness, join, locate
from .checksum import with_checksum
from .program import Program
from .tools import LANGUAGE_FLAGS, run, run_on

_LAUNCHER = Path(__file__).parent / "runtime/native/launcher.c"
_FLAGS = (*LANGUAGE_FLAGS, "-g", "-fsanitize=address", "-Wno-everything")
# A symbolizer for each run would cost more than the run.
_OPTIONS = "symbolize=0:detect_leaks=0:allocator_may_return_null=1"
_SECONDS = 10
_REPORT = re.compile(r"ERROR: AddressSanitizer: (?:attempting )?([\w-]+).*?\n\n", re.DOTALL)
_FRAME = re.compile(r"programs\.so\+(0x[0-9a-f]+)")
# These do not show that an access left its buffer.
_OTHER_ERRORS = re.compile(r"overlap|^(double-)?free|FPE|ILL|ABRT|stack-overflow")


@dataclass(frozen=True)
class Ending:
    """How a native run ended, in words, and the line of its first fault if it had one."""

    words: str
    line: int | None = None


@dataclass(frozen=True)
class Native:
    """A built launcher, in a folder that also takes the temporary files."""

    clang: str
    symbolizer: str
    folder: Path

    @classmethod
    def build(cls, clang: str, folder: Path) -> "Native":
        run([clang, *_FLAGS, "-rdynamic", _LAUNCHER, "-o", folder / "launcher"])
        symbolizer = run([clang, "-print-prog-name=llvm-symbolizer"]).strip()
        run([symbolizer, "--version"])
        return cls(clang, symbolizer, folder)

    def replay(self, claims: Sequence[tuple[Program, Witness]]) -> list[Ending]:
        """Runs each program on its witness, from the witness's start."""
        if not claims:
            return []
        slots: dict[int, int] = {}
        programs: list[Program] = []
        for program, _ in claims:
            if slots.setdefault(id(program), len(programs)) == len(programs):
                programs.append(program)
        text, starts = join(programs, rename=True)
        with self._compiled(text) as library:
            reports = [
                self._launch(library, f"{witness.start}_{slots[id(program)]}", witness.stdin).stderr
                for program, witness in claims
            ]
            errors = [_REPORT.search(report.decode(errors="replace")) for report in reports]
            frames = [_FRAME.search(error[0]) if error else None for error in errors]
            lines = self._lines(library, [frame[1] for frame in frames if frame])
        return [
            _ending(error[1], locate(lines[frame[1]], starts)[1])
            if error and frame
            else Ending(f"has no fault in its code: {report[:200]!r}" if report else "has no fault")
            for report, error, frame in zip(reports, errors, frames, strict=True)
        ]

    def outputs(self, runs: Sequence[tuple[Program, bytes]]) -> list[bytes | None]:
        """What each program prints with its checksum, where that is all decided by its input."""
        if not runs:
            return []
        text, _ = join([with_checksum(program) for program, _ in runs], rename=True)
        printed: list[list[bytes | None]] = []
        # Two fillings of fresh memory show up a program that prints some of it.
        for stack, heap in (("zero", 0), ("pattern", 0xAA)):
            options = f":malloc_fill_byte={heap}:max_malloc_fill_size={1 << 20}"
            with self._compiled(text, f"-ftrivial-auto-var-init={stack}") as library:
                done = [
                    self._launch(library, f"main_{slot}", stdin, options)
                    for slot, (_, stdin) in enumerate(runs)
                ]
            printed.append([None if each.returncode else each.stdout for each in done])
        return [first if first == second else None for first, second in zip(*printed, strict=True)]

    @contextmanager
    def _compiled(self, text: str, *flags: str) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            source, library = Path(scratch, "programs.c"), Path(scratch, "programs.so")
            source.write_text(text)
            run([self.clang, *_FLAGS, *flags, "-fPIC", "-shared", source, "-o", library])
            yield library

    def _launch(
        self, library: Path, start: str, stdin: bytes, options: str = ""
    ) -> subprocess.CompletedProcess[bytes]:
        command: list[str | Path] = [self.folder / "launcher", library, start]
        return run_on(command, stdin, _SECONDS, {"ASAN_OPTIONS": _OPTIONS + options})

    def _lines(self, library: Path, addresses: Sequence[str]) -> dict[str, int]:
        """The line of each address. Where a function was inlined, it is the line inside that."""
        if not addresses:
            return {}
        places = run([self.symbolizer, "--functions=none", "--obj", library, *addresses])
        innermost = (place.splitlines()[0] for place in places.strip().split("\n\n"))
        lines = (int(place.rsplit(":", 2)[1]) for place in innermost)
        return dict(zip(addresses, lines, strict=True))


def _ending(error: str, line: int) -> Ending:
    if _OTHER_ERRORS.search(error):
        return Ending(f"ends with {error}")
    return Ending(f"has a {error}", line)
