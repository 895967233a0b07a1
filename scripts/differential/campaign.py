"""Judging a batch of seeds from end to end, and keeping its failures, shrunk."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .analyser import Analyser, Verdicts
from .compare import Rule, Score, Violation, score, violations
from .generator import generate
from .oracle import Observation, Oracle
from .program import PRELUDE, Program
from .shrink import shrink
from .tools import ToolError


@dataclass(frozen=True)
class Result:
    """What one seed showed. There is no score if the analyser failed."""

    seed: int
    lines: int
    features: frozenset[str]
    has_mistake: bool
    executions: int
    score: Score | None
    violations: tuple[Violation, ...]


@dataclass(frozen=True)
class Judge:
    """The two sides, and whether each program gets a run of the analyser to itself."""

    oracle: Oracle
    analyser: Analyser
    alone: bool

    def _analyse(self, programs: Sequence[Program]) -> list[Verdicts | ToolError]:
        """A run that fails is halved until the programs at fault stand alone."""
        try:
            return [*self.analyser.analyse(programs)] if programs else []
        except ToolError as error:
            if len(programs) == 1:
                return [error]
        half = len(programs) // 2
        return self._analyse(programs[:half]) + self._analyse(programs[half:])

    def judge(self, seeds: range) -> list[Result]:
        programs = [generate(seed) for seed in seeds]
        shared = [program for program in programs if not (self.alone or program.alone)]
        said = dict(zip((program.seed for program in shared), self._analyse(shared), strict=True))
        return [
            _result(
                program,
                seen,
                said[program.seed] if program.seed in said else self._analyse([program])[0],
            )
            for program, seen in zip(programs, self.oracle.observe(programs), strict=True)
        ]

    def _breach(self, program: Program, rule: Rule) -> Violation | None:
        try:
            seen = self.oracle.observe([program])[0]
        except ToolError:
            return None  # a cut that no longer compiles
        if seen.abandoned and rule is not Rule.ANALYSER_FAILED:
            return None
        found = _result(program, seen, self._analyse([program])[0]).violations
        return next((violation for violation in found if violation.rule is rule), None)

    def keep(self, seed: int, violation: Violation, folder: Path, *, shrunk: bool) -> Path:
        """Writes the program of `seed` with the violation in a comment, and gives the file."""
        program, rule, note = generate(seed), violation.rule, ""
        if shrunk and self._breach(program, rule):
            program = shrink(program, lambda smaller: self._breach(smaller, rule) is not None)
            violation = self._breach(program, rule) or violation
        elif shrunk:
            note = " (not shrunk: it needs its batch, or an execution was abandoned)"
        lines = program.text()
        lines[violation.line] += f" // {rule.value}: {' '.join(violation.detail.split())}{note}"
        path = folder / f"{rule.value}-{seed}.c"
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join([*PRELUDE, *lines, ""]))
        return path


def _result(program: Program, seen: Observation, said: Verdicts | ToolError) -> Result:
    facts = (
        program.seed,
        len(program.lines),
        program.features,
        program.has_mistake,
        seen.executions,
    )
    if isinstance(said, ToolError):
        return Result(*facts, None, (Violation(Rule.ANALYSER_FAILED, 0, str(said)),))
    return Result(*facts, score(seen, said), tuple(violations(program, seen, said)))
