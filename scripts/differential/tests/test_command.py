"""The whole tester, against stand-ins for the analyser that lie or crash."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from ..generator import generate
from ..program import Program
from ..shrink import shrink
from ..tools import ToolError, run
from .samples import marked, program

_SCRIPT = Path(__file__).parents[2] / "differential-test"
_ALL_ALIKE = """
import json
findings = [{"verdict": "%s", "location": {"line": line}} for line in range(1, 2000)]
print(json.dumps({"findings": findings}))
"""
_ALL_BOUNDS = """
import json
common = {"verdict": "unproven", "bounds": "%s", "rests_on": []}
findings = [{**common, "location": {"line": line}} for line in range(1, 4000)]
print(json.dumps({"findings": findings}))
"""
# It claims that no input at all makes each line fault.
_ALL_WITNESSED = """
import json, sys
if "--version" in sys.argv: sys.exit()
findings, start = [], "main"
for line, text in enumerate(open(sys.argv[sys.argv.index("--") - 1]), 1):
    start = text.split()[2] if text.startswith("#define main") else start
    witness = {"start": start, "reproduces": %s}
    place = {"line": line}
    findings += [{"verdict": "possible", "location": place, "witness": witness, "fingerprint": ""}]
print(json.dumps({"findings": findings}))
"""
_REFUTES = """
import json, sys
if "--version" in sys.argv: sys.exit()
is_found = sum(word.startswith("--entry") for word in sys.argv) >= %d
causes = [{"file": "a.c", "cause": "a witness reaches a check that was called safe"}] * is_found
findings = [{"verdict": "unproven", "location": {"line": line}} for line in range(1, 2000)]
print(json.dumps({"findings": findings, "incomplete": causes}))
sys.exit(2 * is_found)
"""
# Its executor is the compiler, with some flags.
_EXECUTES = """
import subprocess, sys
for word in sys.argv:
    if word.startswith("--execute="):
        folder, source = word.partition("=")[2], sys.argv[sys.argv.index("--") - 1 :]
        source.remove("--")
        subprocess.run(["clang-22", "-w", *source, *%r, "-o", f"{folder}/program"], check=True)
        sys.exit(subprocess.call([f"{folder}/program"], stdin=open(f"{folder}/stdin")))
"""


def _run(*arguments: str | Path, hash_seed: str = "0") -> subprocess.CompletedProcess[str]:
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    command = [sys.executable, _SCRIPT, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=environment, check=False)


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def against(
        self, code: str, *arguments: str, flags: tuple[str, ...] = ()
    ) -> subprocess.CompletedProcess[str]:
        binary = self.folder / "analyser"
        binary.write_text(f"#!{sys.executable}\n{_EXECUTES % (flags,)}{code}")
        binary.chmod(0o755)
        return _run("--binary", binary, "--failures", self.folder, "-j1", *arguments)

    def test_an_analyser_that_calls_all_safe_is_caught_and_the_failure_shrunk(self) -> None:
        done = self.against(_ALL_ALIKE % "safe", "--seeds", "0..8", "--shrink", "1")
        self.assertEqual(done.returncode, 1, done.stderr)
        path = Path(done.stdout.split("shrunk: ")[1].splitlines()[0])
        original = generate(int(path.stem.removeprefix("fault-called-safe-"))).source()
        self.assertIn("// fault-called-safe: called safe", path.read_text())
        self.assertLess(path.read_text().count("\n"), original.count("\n"))

    def test_an_analyser_that_claims_nothing_passes_and_misses_everything(self) -> None:
        done = self.against(_ALL_ALIKE % "unproven", "--seeds", "0..8", "--misses")
        self.assertEqual(done.returncode, 0, done.stderr)
        for expected in (" 0 faulty, shown", " 0 clean, wholly", "  malloc ", "8 passed, 0 failed"):
            self.assertIn(expected, done.stdout)

    def test_claims_on_bounds_are_judged_and_counted(self) -> None:
        arguments = ("--seeds", "0..32", "--topic", "structures", "--shrink", "0")
        for claim, status, expected in (
            ("proved", 1, r"[1-9] fault-with-bounds-proved"),
            ("conditional", 1, r"[1-9] no-obligation-broken"),
            ("open", 0, r"[1-9] first faults whose bounds are open\n(.*\n)* +0 checks in bounds"),
        ):
            done = self.against(_ALL_BOUNDS % claim, *arguments)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertRegex(done.stdout, expected)

    def test_a_witness_that_claims_to_reproduce_is_held_to_it(self) -> None:
        honest = self.against(_ALL_WITNESSED % False, "--seeds", "0..4")
        self.assertEqual(honest.returncode, 0, honest.stderr)
        self.assertRegex(honest.stdout, r"(?s)with a witness \(100.0%.* 0 witnesses replayed")
        lying = self.against(_ALL_WITNESSED % True, "--seeds", "2..3", "--shrink", "0")
        self.assertIn(" 1 witness-did-not-reproduce", lying.stdout)
        kept = (self.folder / "witness-did-not-reproduce-2.c").read_text()
        self.assertIn("// witness-did-not-reproduce: from main on b'', the run has", kept)

    def test_a_witness_on_a_proved_check_counts_even_if_it_needs_its_batch(self) -> None:
        for least_entries, failures in ((0, 2), (2, 1)):
            done = self.against(_REFUTES % least_entries, "--seeds", "0..2", "--shrink", "0")
            self.assertEqual(done.returncode, 1, done.stderr)
            self.assertIn(f" {failures} witness-on-proved", done.stdout)

    def test_the_executor_must_print_what_the_native_run_does(self) -> None:
        arguments = ("--seeds", "0..12", "--execute-every", "1", "--shrink", "0")
        right = self.against(_ALL_ALIKE % "unproven", *arguments)
        self.assertEqual(right.returncode, 0, right.stdout + right.stderr)
        self.assertRegex(right.stdout, r"[1-9] outputs compared")
        wrong = self.against(_ALL_ALIKE % "unproven", *arguments, flags=("-Dgetchar=rand",))
        self.assertRegex(wrong.stdout, r"[1-9] output-differs")
        self.assertIn("MIX(", next(self.folder.glob("output-differs-*.c")).read_text())

    def test_a_crash_is_a_failure(self) -> None:
        crash = "import sys\nsys.exit(0 if '--version' in sys.argv else 101)"
        done = self.against(crash, "--seeds", "0..2", "--shrink", "0")
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertIn(" 2 analyser-failed", done.stdout)

    def test_a_tool_that_does_not_end_is_stopped(self) -> None:
        with self.assertRaisesRegex(ToolError, "status -"):
            run([sys.executable, "-c", "while True: pass"], seconds=1)

    def test_a_topic_selects_its_seeds(self) -> None:
        done = self.against(
            _ALL_ALIKE % "unreachable", "--seeds", "0..64", "--topic", "library", "--shrink", "0"
        )
        self.assertRegex(done.stdout, r"ran-but-unreachable \(2 library\)")
        self.assertIn("0 passed, 2 failed", done.stdout)
        self.assertEqual(self.against("", "--seeds", "0", "--topic", "library").returncode, 2)

    def test_a_missing_binary_is_named(self) -> None:
        done = _run("--binary", self.folder / "absent")
        self.assertEqual(done.returncode, 2)
        self.assertIn("absent", done.stderr)

    def test_a_seed_gives_the_same_program_in_every_process(self) -> None:
        for seed in range(4):
            self.assertEqual(
                _run("--print", str(seed), hash_seed="7").stdout, generate(seed).source()
            )


class ShrinkTest(unittest.TestCase):
    def test_only_what_the_failure_needs_is_left(self) -> None:
        sample = program("""
            char buf1[4];
            int n1 = 3;
            for (int i1 = 0; i1 < n1; i1++):
                putchar(i1);
                if (n1 > 2):
                    buf1[4] = 0;
        """)

        def fails(smaller: Program) -> bool:
            return bool(marked(smaller, "buf1[4] = 0"))

        kept = [line.strip() for line in shrink(sample, fails).text() if line]
        self.assertEqual(kept, ["int main(void) {", "char buf1[4];", "buf1[4] = 0;", "}"])
