"""The oracle finds exactly the faults, also those that plain AddressSanitizer misses."""

import tempfile
import unittest
from pathlib import Path

from ..generator import generate
from ..oracle import Oracle
from ..program import Kind, Node
from .samples import marked, program

_FIELD = Node(
    "struct box1 { int id; char items[5]; long after_items; };",
    Kind.PASSIVE,
    observed="struct box1 { int id; FENCED(char items[5]); long after_items; };",
)
_GLOBAL = Node("static char global1[4];", Kind.VARIABLE)
_SETUP = """
char a1[4] = "abc";
char b1[400] = "";
char raw1[2] = "ab";
wchar_t wide1[3] = L"a";
char *heap1 = malloc(8);
char *next1 = malloc(4000);
struct packet1 { long id; char data[]; };
char *before1 = malloc(8000);
struct packet1 *packet2 = malloc(sizeof *packet2 + 4);
char *p1 = a1;
char *end1 = heap1 + 8;
char *g1 = global1;
const char *literal1 = "hi";
struct box1 box2; oracle_fence(box2.items, 5);
char *field1 = box2.items;
"""
# The last statement that fits, and the first that does not.
_EDGES = (
    ("a1[3] = 0;", "a1[4] = 0;"),
    ("p1[0] = 0;", "p1[-1] = 0;"),
    ("p1[3] = 0;", "p1[100] = 0;"),
    ("*(p1 + 3) = 0;", "*(p1 + 4) = 0;"),
    ("heap1[7] = 0;", "heap1[1000] = 0;"),
    ("end1[-8] = 0;", "end1[-9] = 0;"),
    ("packet2->data[3] = 0;", "packet2->data[-4000] = 0;"),
    ("next1[0] = 0;", "next1[-140] = 0;"),
    ("*(g1 + 3) = 0;", "*(g1 + 4) = 0;"),
    ("g1[0] = 0;", "g1[-1] = 0;"),
    ("putchar(literal1[0]);", "putchar(literal1[-1]);"),
    ("putchar(literal1[2]);", "putchar(literal1[3]);"),
    ("field1[0] = 0;", "field1[-1] = 0;"),
    ('strcpy(field1, "four");', 'strcpy(field1, "five!");'),
    ('wcscat(wide1, L"b");', 'wcscat(wide1, L"bc");'),
    ('wcsncpy(wide1, L"", 3);', 'wcsncpy(wide1, L"", 4);'),
    ("wmemset(wide1, 0, 3);", "wmemset(wide1, 0, 4);"),
    ('strncat(a1, "d", 0);', 'strncat(a1, "de", 1);'),
    ('strlcpy(a1, "too long", 4);', 'strlcpy(a1, "too long", 5);'),
    ('memccpy(a1, "abc,e", 44, 5);', 'memccpy(a1, "abcd,", 44, 5);'),
    ('strncmp(raw1, "axc", 3);', 'strncmp(raw1, "abc", 3);'),
    ("strnlen(raw1, 2);", "strnlen(raw1, 3);"),
    ("strlen(a1);", "strlen(heap1);"),
    ('printf("%.2s", raw1);', 'printf("%d%.*s", 1, 3, raw1);'),
    ('sprintf(a1, "%d", 999);', 'sprintf(a1, "%d", -999);'),
    ('snprintf(a1, 4, "%d", 12345);', 'snprintf(a1, 5, "%d", 12345);'),
    ('sscanf("abcdef", "%3s", a1);', 'sscanf("abcdef", "%4s", a1);'),
    ("fgets(a1, 4, stdin);", "fgets(a1, 5, stdin);"),
    ("read(0, a1, 4);", "read(0, a1, 5);"),
    ("free(next1); *heap1 = 0;", "free(heap1); *heap1 = 0;"),
    ("realloc(heap1, 1 << 30); *heap1 = 0;", "realloc(heap1, 9); *heap1 = 0;"),
)


class OracleTest(unittest.TestCase):
    oracle: Oracle

    @classmethod
    def setUpClass(cls) -> None:
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.oracle = Oracle.build("clang-22", Path(folder))

    def test_edges(self) -> None:
        statements = [statement for pair in _EDGES for statement in pair]
        samples = [program(_SETUP + statement, _FIELD, _GLOBAL) for statement in statements]
        for number, seen in enumerate(self.oracle.observe(samples)):
            with self.subTest(statements[number]):
                expected = marked(samples[number], statements[number]) if number % 2 else set()
                self.assertEqual((seen.faulted, seen.abandoned), (expected, 0))

    def test_every_input_runs_from_a_fresh_state_up_to_its_first_fault(self) -> None:
        sample = program(
            """
            int in1 = oracle_choose(0, 4);
            int in2 = oracle_choose(0, 2);
            if (global1[0]++):
                putchar('a');
            if (in1 > 9 && global1[1] == 'b'):
                return 1;
            global1[in1] = 'c';
            if (in1 == 4):
                putchar('d');
            """,
            _GLOBAL,
        )
        (seen,) = self.oracle.observe([sample])
        self.assertEqual(seen.executions, 15)
        self.assertEqual(seen.faulted, marked(sample, "'c'"))
        self.assertLessEqual(seen.faulted, seen.finished)
        for mark in ("'a'", "'b'", "'d'"):
            self.assertFalse(seen.ran & marked(sample, mark), mark)

    def test_other_undefined_behaviour_is_no_fault(self) -> None:
        bodies = (
            "char *p1 = NULL;\np1[3] = 0;",
            "char *p1 = malloc(1);\nfree(p1);\nfree(p1);",
            'char a1[9] = "abc";\nstrcpy(a1 + 1, a1);',
            "int n1 = 0;\nputchar(1 / n1);",
            "for (;;):\n putchar(1);",
        )
        for body, seen in zip(bodies, self.oracle.observe(list(map(program, bodies))), strict=True):
            self.assertEqual((seen.faulted, seen.abandoned), (set(), 1), body)

    def test_about_half_fault_and_none_without_a_mistake(self) -> None:
        programs = [generate(seed) for seed in range(200)]
        pairs = zip(programs, self.oracle.observe(programs), strict=True)
        faulty = [sample for sample, seen in pairs if seen.faulted]
        self.assertIn(len(faulty), range(80, 121))
        self.assertEqual([sample.seed for sample in faulty if not sample.has_mistake], [])
