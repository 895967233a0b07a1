"""Judging a batch of seeds from end to end, and keeping its failures, shrunk."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .analyser import Analyser, Answer, ProofRefuted
from .checksum import sample_input, with_checksum
from .compare import (
    FirstFault,
    Rule,
    Score,
    Violation,
    bounds_violations,
    false_claim,
    first_faults,
    on_faults,
    score,
    violations,
    wrong_output,
)
from .generator import follows_stdin, generate
from .native import Native
from .oracle import Observation, Oracle
from .program import PRELUDE, Program
from .shrink import shrink
from .tools import ToolError

Trials = defaultdict[int, list[Violation | None]]
"""For each seed, the rule that each of its native runs showed to be broken, if any."""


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
    first_faults: tuple[FirstFault, ...]
    checks: Counter[str]
    """The reachable ones, by the claim on their bounds."""
    follows_stdin: bool
    has_witness: bool
    """On a line that faulted."""
    reproduces: bool
    """A witness was replayed, and held."""
    replays: int
    outputs: int


@dataclass(frozen=True)
class Judge:
    """The sides to compare, and how much each program is tested."""

    oracle: Oracle
    native: Native
    analyser: Analyser
    alone: bool
    """Each program gets a run of the analyser to itself."""
    execute_every: int
    """The executor gets the seeds that this divides."""

    def _analyse(self, programs: Sequence[Program]) -> list[Answer | ToolError]:
        """A run that fails is halved until the programs at fault stand alone."""
        try:
            return [*self.analyser.analyse(programs)] if programs else []
        except ToolError as error:
            failure = error
        if len(programs) == 1:
            return [failure]
        half = len(programs) // 2
        said = self._analyse(programs[:half]) + self._analyse(programs[half:])
        # The search may miss in a half what it found in the whole, and a refuted proof must count.
        if isinstance(failure, ProofRefuted) and not any(isinstance(s, ToolError) for s in said):
            seeds = " ".join(str(program.seed) for program in programs)
            said[0] = ProofRefuted(f"only in one run of the seeds {seeds}: {failure}")
        return said

    def judge(self, seeds: range) -> list[Result]:
        programs = [generate(seed) for seed in seeds]
        shared = [program for program in programs if not (self.alone or program.alone)]
        said = dict(zip((program.seed for program in shared), self._analyse(shared), strict=True))
        answers = [
            said[program.seed] if program.seed in said else self._analyse([program])[0]
            for program in programs
        ]
        return self._results(programs, self.oracle.observe(programs), answers)

    def _results(
        self,
        programs: Sequence[Program],
        observations: Sequence[Observation],
        answers: Sequence[Answer | ToolError],
    ) -> list[Result]:
        replays = self._replay(programs, answers)
        outputs = self._execute(programs, observations)
        return [
            _result(program, seen, said, replays[program.seed], outputs[program.seed])
            for program, seen, said in zip(programs, observations, answers, strict=True)
        ]

    def _replay(self, programs: Sequence[Program], answers: Sequence[Answer | ToolError]) -> Trials:
        """Runs every witness that claims to reproduce."""
        claims = [
            (program, witness)
            for program, said in zip(programs, answers, strict=True)
            if isinstance(said, Answer)
            for witness in said.witnesses
            if witness.reproduces
        ]
        trials: Trials = defaultdict(list)
        for (program, witness), ending in zip(claims, self.native.replay(claims), strict=True):
            trials[program.seed].append(false_claim(witness, ending))
        return trials

    def _execute(self, programs: Sequence[Program], observations: Sequence[Observation]) -> Trials:
        """Compares the executor's output with a native run's, for some of the clean programs."""
        runs = [
            (program, sample_input(program.seed))
            for program, seen in zip(programs, observations, strict=True)
            if program.seed % self.execute_every == 0
            and follows_stdin(program)
            and not (seen.faulted or seen.abandoned)
        ]
        trials: Trials = defaultdict(list)
        for (program, stdin), native in zip(runs, self.native.outputs(runs), strict=True):
            if native is not None:
                executed = self.analyser.execute(with_checksum(program), stdin)
                trials[program.seed].append(wrong_output(stdin, native, *executed))
        return trials

    def _breach(self, program: Program, rule: Rule) -> Violation | None:
        try:
            seen = self.oracle.observe([program])[0]
        except ToolError:
            return None  # a cut that no longer compiles
        if seen.abandoned and rule is not Rule.ANALYSER_FAILED:
            return None
        found = self._results([program], [seen], self._analyse([program]))[0].violations
        return next((violation for violation in found if violation.rule is rule), None)

    def keep(self, seed: int, violation: Violation, folder: Path, *, shrunk: bool) -> Path:
        """Writes the program of `seed` with the violation in a comment, and gives the file."""
        program, rule, note = generate(seed), violation.rule, ""
        if shrunk and self._breach(program, rule):
            program = shrink(program, lambda smaller: self._breach(smaller, rule) is not None)
            violation = self._breach(program, rule) or violation
        elif shrunk:
            note = " (not shrunk: it needs its batch, or an execution was abandoned)"
        lines = (with_checksum(program) if rule is Rule.OUTPUT_DIFFERS else program).text()
        lines[violation.line] += f" // {rule.value}: {' '.join(violation.detail.split())}{note}"
        path = folder / f"{rule.value}-{seed}.c"
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join([*PRELUDE, *lines, ""]))
        return path


def _result(
    program: Program,
    seen: Observation,
    said: Answer | ToolError,
    replays: Sequence[Violation | None],
    outputs: Sequence[Violation | None],
) -> Result:
    faults = () if isinstance(said, ToolError) else tuple(first_faults(program, seen, said))
    if isinstance(said, ToolError):
        rule = Rule.WITNESS_ON_PROVED if isinstance(said, ProofRefuted) else Rule.ANALYSER_FAILED
        worth, broken, witnesses = None, [Violation(rule, 0, str(said))], []
    else:
        worth, broken = score(seen, said.verdicts), [*violations(program, seen, said.verdicts)]
        broken += bounds_violations(faults)
        witnesses = on_faults(seen, said.witnesses)
    return Result(
        seed=program.seed,
        lines=len(program.lines),
        features=program.features,
        has_mistake=program.has_mistake,
        executions=seen.executions,
        score=worth,
        violations=(*broken, *filter(None, (*replays, *outputs))),
        first_faults=faults,
        checks=Counter() if isinstance(said, ToolError) else said.checks,
        follows_stdin=follows_stdin(program),
        has_witness=bool(witnesses),
        reproduces=None in replays,
        replays=len(replays),
        outputs=len(outputs),
    )
