"""Small programs written out for the tests."""

from ..generator.builder import parse
from ..program import Kind, Node, Program


def program(body: str, *top: Node) -> Program:
    """A `main` with `body`, in which a colon opens a block."""
    return Program(
        0, [*top, Node("int main(void) {", Kind.FUNCTION, [*parse(body), Node("return 0;")])]
    )


def marked(sample: Program, mark: str) -> frozenset[int]:
    """The lines that contain `mark`."""
    return frozenset(number for number, line in enumerate(sample.lines) if mark in line.text)
