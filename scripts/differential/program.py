"""A generated C program, as a tree of lines that can be printed, instrumented and cut down."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

_HEADERS = (
    "ctype errno pthread signal stdarg stddef stdint stdio stdlib string strings unistd wchar"
)
PRELUDE = (
    "#define _GNU_SOURCE",
    *(f"#include <{header}.h>" for header in _HEADERS.split()),
    *(f"size_t {name}(char *, const char *, size_t);" for name in ("strlcpy", "strlcat")),
)
LITERAL = re.compile(r'"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])\'')
# Every generated name ends in a number and is declared once, where it first appears.
_NAME = re.compile(r"\b[a-z][a-z_]*\d+\b")
_TAG = re.compile(r"\b(?:struct|union) \w+\d(?= \{)")


class Kind(Enum):
    """What a line is, as far as the instrumentation and the shrinker care."""

    STATEMENT = auto()
    DECLARATION = auto()
    BRANCH = auto()
    LOOP = auto()
    FUNCTION = auto()
    VARIABLE = auto()  # mutable, at file level
    PASSIVE = auto()  # never runs: a type, a constant table, a case label


@dataclass
class Node:
    """One line, and the block that it opens, if any."""

    text: str
    kind: Kind = Kind.STATEMENT
    body: list["Node"] | None = None
    otherwise: list["Node"] = field(default_factory=list)
    closing: str = "}"
    observed: str | None = None
    """The form that the oracle compiles, where it differs."""
    simpler: tuple[str, ...] = ()
    """Lines that the shrinker may try in its place."""
    setup: str = ""
    """What the oracle runs for a global before `main`."""


@dataclass(frozen=True)
class Line:
    """A printed line. Braces and blank lines have no node."""

    text: str
    depth: int = 0
    node: Node | None = None
    function: str = ""
    in_loop: bool = False


def names_in(text: str) -> list[str]:
    """The generated names that a line mentions."""
    return _NAME.findall(LITERAL.sub("", text))


def walk(nodes: Sequence[Node]) -> Iterator[Node]:
    """Every node, in the order of the text."""
    for node in nodes:
        yield node
        yield from walk(node.body or ())
        yield from walk(node.otherwise)


def _function(node: Node) -> str:
    return node.text.partition("(")[0].split()[-1].lstrip("*")


def parameters_of(function: Node) -> dict[str, bool]:
    """The name of each parameter, and whether it is a pointer."""
    listed = function.text.rpartition(")")[0].partition(f"{_function(function)}(")[2]
    # What a function pointer takes has no names.
    parameters = re.sub(r"\)\([^()]*\)", "", listed).split(",")
    return {
        names[-1]: "*" in parameter or "[" in parameter
        for parameter in parameters
        if (names := names_in(parameter.partition("[")[0]))
    }


def _print(nodes: Sequence[Node], depth: int, function: str, in_loop: bool) -> Iterator[Line]:
    for node in nodes:
        if node.kind is Kind.FUNCTION:
            function = _function(node)
            yield Line("")
        elif depth == 0:
            function = ""
        looping = in_loop or node.kind is Kind.LOOP
        yield Line(node.text, depth, node, function, looping)
        if node.body is None:
            continue
        yield from _print(node.body, depth + 1, function, looping)
        if node.otherwise:
            yield Line("} else {", depth)
            yield from _print(node.otherwise, depth + 1, function, looping)
        yield Line(node.closing, depth, None, function)


@dataclass(frozen=True)
class Program:
    """File-level nodes, with `main` last. Lines count from 0, after the prelude."""

    seed: int
    nodes: Sequence[Node]
    features: frozenset[str] = frozenset()
    has_mistake: bool = False
    """A mistake was planted. It may yet be harmless on every input."""
    alone: bool = False
    """Its verdicts would suffer, or those of others, if it shared a run of the analyser."""
    is_library: bool = False
    """`main` stands for a caller outside the program, and is hidden from the analyser."""
    names_entries: bool = False
    """The analyser gets an `--entry` for each exported function."""

    @cached_property
    def lines(self) -> list[Line]:
        return list(_print(self.nodes, 0, "", in_loop=False))

    @cached_property
    def variables(self) -> list[str]:
        """Its mutable globals."""
        declarations = (node.text for node in self.nodes if node.kind is Kind.VARIABLE)
        return [names_in(re.split(r"[=\[]", text)[0])[-1] for text in declarations]

    @cached_property
    def tags(self) -> list[str]:
        """The structs and unions that it defines, such as `struct node1`."""
        return [tag for node in walk(self.nodes) for tag in _TAG.findall(node.text)]

    @cached_property
    def exported(self) -> list[str]:
        """The functions that code outside can call, other than `main`."""
        functions = (node for node in self.nodes[:-1] if node.kind is Kind.FUNCTION)
        return [_function(node) for node in functions if not node.text.startswith("static")]

    def is_analysed(self, number: int) -> bool:
        """Whether the analyser sees a line."""
        return not (self.is_library and self.lines[number].function == "main")

    def text(self) -> list[str]:
        lines = ["    " * line.depth + line.text for line in self.lines]
        if self.is_library:
            # This takes the place of the blank line before `main`, so that no line moves.
            lines[lines.index(self.nodes[-1].text) - 1] = "#ifdef CALLER"
            lines.append("#endif")
        return lines

    def source(self) -> str:
        """The program as a file of its own."""
        return "\n".join([*PRELUDE, *self.text(), ""])

    def renamed(self, lines: Sequence[str], slot: int) -> tuple[list[str], int]:
        """Wraps `lines` to share a file with other programs. Also gives where they now start."""
        declared = {name for node in self.nodes for name in names_in(node.text)}
        names = ["main", *sorted(declared)]
        opening = [f"#define {name} {name}_{slot}" for name in names]
        return [*opening, *lines, *(f"#undef {name}" for name in names)], len(opening)

    def has_one_context(self, function: str) -> bool:
        """Whether `function` is an entry point, or is called from one place that runs once."""
        if function == "main" or function in self.exported:
            return True
        uses = [line for line in self.lines if function in names_in(line.text)][1:]
        if len(uses) != 1:
            return False
        call = uses[0]
        direct = f"{function}(" in call.text and call.function != function
        return direct and not call.in_loop and self.has_one_context(call.function)
