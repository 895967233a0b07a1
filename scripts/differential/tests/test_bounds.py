"""The second promise: made-up claims on bounds, against real executions."""

import json
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from ..analyser import Obligation, join, split
from ..compare import Rule, Standing, bounds_violations, first_faults
from ..generator.builder import parse
from ..obligations import state_of
from ..oracle import Observation, Oracle, State
from ..program import Kind, Node, Program
from ..tools import ToolError
from .samples import marked, program

_TOP = (
    Node("struct small1 { long key; };", Kind.PASSIVE),
    Node("struct large1 { long key; char *text; };", Kind.PASSIVE),
    Node("struct twin1 { long key; long number; };", Kind.PASSIVE),
    *parse("""
        static void take1(struct large1 *given1):
            putchar(1);
        static struct large1 *cast1(void *raw1):
            return raw1;
        static void *lend1(char *piece1, size_t size1):
            return `oracle_lend(`piece1`, size1)`;
    """),
)
_OBJECTS = """
struct small1 *little1 = calloc(1, sizeof *little1);
struct large1 *big1 = calloc(1, sizeof *big1);
struct twin1 *other1 = calloc(1, sizeof *other1);` MADE(other1);`
struct large1 **slot1 = calloc(1, sizeof *slot1);
char *arena1 = malloc(32);
"""
_FAULT = "\narena1[32] = 0;"
_LARGE = "`p` must point to a whole `struct large1` here"
_SET = "`text` must be set before it is read"
_OWN = "`lend1` must return a block of its own"
_INTACT = "`memset` must leave `struct large1` intact"
# An obligation, the text of its line, and code with a hole: what keeps it, and what breaks it.
_CASES = (
    (_LARGE, "->key", "putchar(((struct large1 *){})->key);", "big1", "little1"),
    (_LARGE, "->key", "putchar(((struct large1 *){})->key);", "big1", "other1"),
    (_LARGE, "slot1[0]", "slot1[0] = (struct large1 *){};", "NULL", "little1"),
    (_LARGE, "take1((", "take1((struct large1 *){});", "big1", "little1"),
    (_LARGE, "return raw1", "cast1({});", "big1", "little1"),
    (_LARGE, "return raw1", "cast1(lend1(arena1, {}));", "16", "8"),
    (_LARGE, "take1((", "if ({}):\n take1((struct large1 *)little1);", "0", "1"),
    ("must point to a whole `int`", "p1[0]", "int *p1 = malloc({});\np1[0] = 0;", "4", "3"),
    (
        _SET,
        "*new1 =",
        "struct large1 *new1 = malloc(16);\n{}\nputchar(!new1->text);",
        "new1->text = 0;",
        "new1->key = 0;",
    ),
    (
        _SET,
        "local1;",
        "struct large1 local1;\n{}\nputchar(!local1.text);",
        "local1.text = 0;",
        "local1.key = 0;",
    ),
    (_OWN, "return piece1", "lend1(arena1, {});", "32", "33"),
    (_OWN, "*lend1(", "lend1(arena1, 16);\nlend1(arena1 + {}, 8);", "16", "8"),
    (_INTACT, "memset", "memset(big1, {}, 16);` oracle_intact(!big1->text);`", "0", "1"),
)


def _report(sample: Program, claims: list[str], *obligations: tuple[str, str]) -> str:
    """The claims are on the line of `_FAULT`."""
    start = join([sample])[1][0]

    def place(mark: str) -> dict[str, int]:
        return {"line": start + min(marked(sample, mark))}

    listed = [
        {"id": number, "location": place(mark), "message": message}
        for number, (mark, message) in enumerate(obligations, 1)
    ]
    common = {"verdict": "unproven", "location": place(_FAULT.strip())}
    ids = list(range(1, len(listed) + 1))
    findings = [{**common, "bounds": claim, "rests_on": ids} for claim in claims]
    return json.dumps({"findings": findings, "obligations": listed})


class BoundsTest(unittest.TestCase):
    oracle: Oracle

    @classmethod
    def setUpClass(cls) -> None:
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.oracle = Oracle.build("clang-22", Path(folder))

    def state(self, sample: Program, seen: Observation, mark: str, message: str) -> State:
        (fault,) = seen.bounds_faults
        return state_of(sample, Obligation(min(marked(sample, mark)), message), fault)

    def test_each_kind_of_obligation_is_kept_and_broken(self) -> None:
        cases = [
            (message, mark, code.format(hole), expected)
            for message, mark, code, *holes in _CASES
            for hole, expected in zip(holes, (State.HELD, State.BROKEN), strict=True)
        ]
        samples = [program(_OBJECTS + code + _FAULT, *_TOP) for _, _, code, _ in cases]
        for case, sample, seen in zip(cases, samples, self.oracle.observe(samples), strict=True):
            message, mark, code, expected = case
            with self.subTest(code):
                self.assertEqual(self.state(sample, seen, mark, message), expected)

    def test_what_the_oracle_did_not_test_is_undecided(self) -> None:
        sample = program(f"{_OBJECTS}memset(big1, 1, 16);\nputchar(big1->key);{_FAULT}", *_TOP)
        (seen,) = self.oracle.observe([sample])
        for mark, message in (
            ("memset", _INTACT),
            ("->key", "`big1` must point to a whole `struct twin1` here"),
            ("->key", "`big1` must be of some new kind"),
            ("struct small1 {", _LARGE),
        ):
            self.assertEqual(self.state(sample, seen, mark, message), State.UNDECIDED, message)

    def test_the_needs_of_an_entry_point_are_held_against_its_arguments(self) -> None:
        exported = Node("void get1(char *p1, int n1) {", Kind.FUNCTION, parse("p1[n1] = 0;"))
        library = replace(program("get1(malloc(4), 4);", exported), is_library=True)
        (seen,) = self.oracle.observe([library])
        for need, expected in (
            ("`n1` bytes in `p1`", State.HELD),
            ("`n1 + 1` bytes in `p1`", State.BROKEN),
            ("4 bytes in `p1` and a string in `p1`", State.BROKEN),
            ("4 bytes in `p1` and a small `n1`", State.UNDECIDED),
        ):
            message = f"the caller of `get1` must pass {need}"
            self.assertEqual(self.state(library, seen, "void get1", message), expected, need)

    def test_a_use_after_the_end_of_a_block_is_no_fault_of_bounds(self) -> None:
        sample = program("char *p1 = malloc(4);\nfree(p1);\np1[0] = 0;\np1[4] = 0;")
        (seen,) = self.oracle.observe([sample])
        self.assertEqual((seen.faulted, seen.bounds_faults), (marked(sample, "p1[0]"), set()))

    def test_each_faulty_execution_needs_a_broken_obligation(self) -> None:
        code = """
int in1 = oracle_choose(0, 1);
if (in1):
    take1((struct large1 *)little1);
cast1(little1);"""
        sample = program(_OBJECTS + code + _FAULT, *_TOP)
        (seen,) = self.oracle.observe([sample])
        sometimes, always, unknown = ("take1((", _LARGE), ("return raw1", _LARGE), ("in1 =", "?")
        for claims, obligations, expected, rules in (
            ([], [], Standing.NO_CLAIM, []),
            (["proved"], [], Standing.PROVED, [Rule.FAULT_WITH_BOUNDS_PROVED]),
            (["proved", "open"], [], Standing.OPEN, []),
            (["conditional"], [sometimes], Standing.NONE_BROKEN, [Rule.NO_OBLIGATION_BROKEN]),
            (["conditional"], [sometimes, unknown], Standing.UNDECIDED, []),
            (["proved", "conditional"], [sometimes, always], Standing.BROKEN, []),
        ):
            (said,) = split(_report(sample, claims, *obligations), join([sample])[1], Path())
            faults = list(first_faults(sample, seen, said))
            self.assertEqual([fault.standing for fault in faults], [expected])
            self.assertEqual([found.rule for found in bounds_violations(faults)], rules)

    def test_a_report_has_to_list_what_a_check_rests_on(self) -> None:
        finding = {"verdict": "unproven", "location": {"line": 1}, "bounds": "conditional"}
        report = json.dumps({"findings": [{**finding, "rests_on": [1]}]})
        self.assertRaises(ToolError, split, report, [1], Path())
