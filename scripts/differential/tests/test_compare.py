"""Each rule fires on a made-up report that breaks it, and on no other."""

import json
import unittest
from dataclasses import replace
from pathlib import Path

from ..analyser import ProofRefuted, join, split
from ..compare import Rule, Score, score, violations
from ..generator.builder import parse
from ..oracle import Observation
from ..program import Kind, Node
from ..tools import ToolError
from .samples import marked, program

SAMPLE = program(
    """
    char buf1[4];
    buf1[0] = 'm';
    for (int i1 = 0; i1 < 4; i1++):
        buf1[i1] = 'l';
    once1(buf1);
    twice1(buf1);
    twice1(buf1);
    """,
    *parse("""
        static void once1(char *p1):
            *p1 = 'o';
        static void twice1(char *p2):
            *p2 = 't';
    """),
)
MAIN, LOOP, ONCE, TWICE = (min(marked(SAMPLE, f"'{letter}'")) for letter in "mlot")


def faults(line: int) -> Observation:
    return Observation(ran=frozenset([line]), faulted=frozenset([line]))


def finishes(line: int) -> Observation:
    lines = frozenset([line])
    return Observation(ran=lines, passed=lines, finished=lines)


def broken(seen: Observation, line: int, *verdicts: str) -> list[Rule]:
    return [found.rule for found in violations(SAMPLE, seen, {line: set(verdicts)})]


class RulesTest(unittest.TestCase):
    def test_a_fault_needs_an_open_check_on_its_line(self) -> None:
        for verdicts in (["safe"], ["unreachable"], ["safe", "unreachable"], []):
            self.assertEqual(broken(faults(MAIN), MAIN, *verdicts), [Rule.FAULT_CALLED_SAFE])
        self.assertEqual(broken(faults(MAIN), LOOP, "definite"), [Rule.FAULT_CALLED_SAFE])
        for verdict in ("definite", "possible", "unproven"):
            self.assertEqual(broken(faults(MAIN), MAIN, "safe", verdict), [])

    def test_a_line_that_ran_is_reachable(self) -> None:
        self.assertEqual(broken(finishes(MAIN), MAIN, "unreachable"), [Rule.RAN_BUT_UNREACHABLE])
        self.assertEqual(broken(finishes(MAIN), LOOP, "unreachable"), [])
        self.assertEqual(broken(finishes(MAIN), MAIN), [])

    def test_definite_never_runs_clean_in_one_context(self) -> None:
        for line in (MAIN, LOOP, ONCE):
            self.assertEqual(broken(finishes(line), line, "definite"), [Rule.DEFINITE_RAN_CLEAN])
        self.assertEqual(broken(finishes(TWICE), TWICE, "definite"), [])
        self.assertEqual(broken(finishes(MAIN), MAIN, "possible"), [])

    def test_a_loop_that_a_fault_cut_short_did_not_run_clean(self) -> None:
        lines = frozenset([MAIN, LOOP])
        cut_short = Observation(ran=lines, passed=lines)
        self.assertEqual(broken(cut_short, LOOP, "definite"), [])
        self.assertEqual(broken(cut_short, MAIN, "definite"), [Rule.DEFINITE_RAN_CLEAN])

    def test_a_library_is_judged_without_its_caller(self) -> None:
        exported = Node("void get1(char *p1) {", Kind.FUNCTION, parse("*p1 = 'g';"))
        library = replace(program('get1(0);\nget1("c");', exported), is_library=True)
        inside, caller = min(marked(library, "'g'")), min(marked(library, '"c"'))
        cut_short = Observation(ran=frozenset([inside]), passed=frozenset([inside]))
        for seen, verdicts, expected in (
            (faults(inside), {inside: {"safe"}}, [Rule.FAULT_CALLED_SAFE]),
            (faults(caller), {}, []),
            (finishes(inside), {inside: {"definite"}}, [Rule.DEFINITE_RAN_CLEAN]),
            (cut_short, {inside: {"definite"}}, []),
        ):
            self.assertEqual([v.rule for v in violations(library, seen, verdicts)], expected)
        before, _, hidden = "\n".join(library.text()).partition("#ifdef CALLER\n")
        self.assertIn("'g'", before.splitlines()[inside])
        self.assertRegex(hidden, r"(?s)^int main.*#endif$")

    def test_scores(self) -> None:
        for seen, verdicts, expected in (
            (faults(MAIN), {MAIN: {"possible"}}, Score.SHOWN),
            (faults(MAIN), {MAIN: {"unproven"}, LOOP: {"definite"}}, Score.NOT_SHOWN),
            (finishes(MAIN), {MAIN: {"safe"}, LOOP: {"unreachable"}}, Score.PROVED),
            (finishes(MAIN), {MAIN: {"safe"}, LOOP: {"unproven"}}, Score.UNPROVEN),
            (finishes(MAIN), {MAIN: {"possible"}}, Score.FALSE_ALARM),
            (Observation(abandoned=1), {MAIN: {"safe"}}, Score.UNDECIDED),
        ):
            self.assertEqual(score(seen, verdicts), expected)


class ReportTest(unittest.TestCase):
    def test_findings_go_back_to_their_program_and_line(self) -> None:
        for copies in (1, 3):
            text, starts = join([SAMPLE] * copies)
            lines = [at for at, line in enumerate(text.splitlines(), 1) if "'l'" in line]
            findings = [{"verdict": "safe", "location": {"line": line}} for line in lines]
            answers = split(json.dumps({"findings": findings}), starts, Path())
            self.assertEqual([answer.verdicts for answer in answers], [{LOOP: {"safe"}}] * copies)

    def test_a_report_that_cannot_be_read_is_an_error(self) -> None:
        for report in ("", "{}", '{"findings": [{"verdict": "safe", "location": null}]}'):
            self.assertRaises(ToolError, split, report, [1], Path())

    def test_a_proved_check_cannot_have_a_witness(self) -> None:
        witness = {"start": "main", "reproduces": False}
        finding = {"verdict": "unreachable", "location": {"line": 1}, "witness": witness}
        self.assertRaises(ProofRefuted, split, json.dumps({"findings": [finding]}), [1], Path())
