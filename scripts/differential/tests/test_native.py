"""Native runs find the line of the first fault, and print what tells one run from another."""

import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from ..analyser import Witness
from ..checksum import sample_input
from ..compare import false_claim
from ..generator import follows_stdin, generate
from ..native import Native
from ..program import Kind, Node
from .samples import marked, program

_SAMPLE = program("""
    char buf1[4];
    char *heap1 = malloc(4);
    int in1 = getchar();
    if (in1 == 's'):
        buf1[in1 - 111] = 0;
    if (in1 == 'l'):
        strlcpy(buf1, "long text", 5);
    free(heap1);
    if (in1 == 'd'):
        free(heap1 + 0);
    if (in1 != 'n'):
        *heap1 = 0;
""")


class NativeTest(unittest.TestCase):
    native: Native

    @classmethod
    def setUpClass(cls) -> None:
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.native = Native.build("clang-22", Path(folder))

    def test_a_claim_holds_only_for_the_line_of_the_first_fault(self) -> None:
        cases = (
            ("111", b"s", True),
            ("strlcpy", b"l", True),
            ("*heap1 = 0", b"", True),
            ("*heap1 = 0", b"s", False),
            ("*heap1 = 0", b"n", False),
            ("heap1 + 0", b"d", False),
        )
        witnesses = [Witness(min(marked(_SAMPLE, at)), "main", True, on) for at, on, _ in cases]
        endings = self.native.replay([(_SAMPLE, witness) for witness in witnesses])
        held = [false_claim(*pair) is None for pair in zip(witnesses, endings, strict=True)]
        self.assertEqual(held, [holds for _, _, holds in cases])

    def test_a_run_starts_at_the_function_of_its_own_program(self) -> None:
        body = [Node("char buf1[1], *p1 = buf1;", Kind.DECLARATION), Node("p1[1] = 0;")]
        exported = Node("void get1(void) {", Kind.FUNCTION, body)
        library = replace(program("get1();", exported), is_library=True)
        starts = ((_SAMPLE, "main"), (library, "get1"), (library, "absent"))
        endings = self.native.replay([(it, Witness(0, start, True)) for it, start in starts])
        lines = [min(marked(_SAMPLE, "*heap1 = 0")), min(marked(library, "p1[1]")), None]
        self.assertEqual([ending.line for ending in endings], lines)

    def test_the_checksum_follows_values_strings_and_branches(self) -> None:
        bodies = (
            "int in1 = getchar();",
            "char buf1[1];\nbuf1[0] = getchar();",
            "char buf1[4], buf2[4];\nfgets(buf1, 4, stdin);\nstrcpy(buf2, buf1);",
            "if (getchar() == 'a'):\n (void)0;",
        )
        runs = [(program(body), stdin) for body in bodies for stdin in (b"a", b"b")]
        printed = self.native.outputs(runs)
        self.assertNotIn(None, printed)
        for body, first, second in zip(bodies, printed[::2], printed[1::2], strict=True):
            self.assertNotEqual(first, second, body)

    def test_a_run_that_faults_or_prints_fresh_memory_has_no_output(self) -> None:
        bodies = ("char buf1[1];\nputchar(*buf1);", "char *p1 = malloc(1);\nputchar(*p1);")
        runs = [(sample, b"") for sample in (*map(program, bodies), _SAMPLE)]
        self.assertEqual(self.native.outputs(runs), [None] * 3)

    def test_generated_programs_compile_with_a_checksum_and_mostly_follow_stdin(self) -> None:
        programs = list(filter(follows_stdin, map(generate, range(64))))
        printed = self.native.outputs([(it, sample_input(it.seed)) for it in programs])
        self.assertGreater(len(programs), 40)
        self.assertGreater(len(set(printed)), 20)
