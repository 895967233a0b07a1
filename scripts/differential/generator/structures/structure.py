"""What a recipe for a data structure gives, and the templates that it is written in.

In a template `$name` is one name throughout the structure, and `@name` is local to a function.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from textwrap import dedent
from typing import TypeAlias

from ..builder import Builder, Recipes

Operation: TypeAlias = Callable[[], str]
"""Gives the body of a function of the structure `@s` and an `int @n` from 0 to 7.

A body may also use `@other`, a structure that can be `@s` itself; `@bytes`, which has `@n`
characters; and `@hook`, an allocator. Only operations that a program calls are asked for their
body, so no mistake is wasted on dead code.
"""

GARBAGE = "0x4141414141414141"
"""As a pointer it is outside every object, where a small number would pass for null."""
THEN = "\0"
"""Starts a new line at the same depth."""

_PLACEHOLDER = re.compile(r"[$@][a-z_]+")
_FUNCTION_START = re.compile(r"^(?=\S)", re.MULTILINE)


class Template:
    """Writes the types and functions of one structure."""

    def __init__(self, g: Builder) -> None:
        self._g = g
        self._names: dict[str, str] = {}
        self._helpers: set[Callable[[], str]] = set()

    def expand(self, code: str) -> str:
        """For one function, or one line at file level."""
        own: dict[str, str] = {}

        def name(found: re.Match[str]) -> str:
            names = self._names if found[0].startswith("$") else own
            if found[0] not in names:
                names[found[0]] = self._g.name(found[0][1:])
            return names[found[0]]

        lines = _PLACEHOLDER.sub(name, code).split("\n")
        return "\n".join(
            line.replace(THEN, "\n" + line.removesuffix(line.lstrip())) for line in lines
        )

    def declare(self, line: str) -> None:
        self._g.declare(self.expand(line))

    def struct(self, tag: str, *members: str, first: str = "", last: str = "") -> None:
        """The members between `first` and `last` come in any order."""
        ordered = filter(None, [first, *self._g.random.sample(members, len(members)), last])
        self.declare(f"struct {tag} {{ {' '.join(f'{member};' for member in ordered)} }};")

    def define(self, code: str) -> None:
        for function in _FUNCTION_START.split(dedent(code)):
            self._g.define(self.expand(function))

    def need(self, *helpers: Callable[[], str]) -> None:
        """Defines those that the program does not have yet."""
        for helper in helpers:
            if helper not in self._helpers:
                self._helpers.add(helper)
                self.define(helper())

    def touch(self, element: str, base: str, index: str) -> str:
        """A store. On a line of its own, no open check of a member can hide its verdict."""
        if self._g.chance(0.4):
            return f"{base}[{index}] = 1;"
        pointer, at = self._g.names("base at")
        return THEN.join(
            [f"{element} *{pointer} = {base};", f"long {at} = {index};", f"{pointer}[{at}] = 1;"]
        )


def checked(pointer: str) -> str:
    """Ends the program if an allocation failed."""
    return f"if (!{pointer}):{THEN} exit(1);"


@dataclass(frozen=True)
class Structure:
    tag: str
    initialise: Operation
    fill: Operation
    """Is called first, so that the others have something to work on."""
    changes: Sequence[Operation]
    probes: Sequence[Operation]
    """These come last, and rely on all that the invariant says."""
    may_move: bool = True
    """A copy of its bytes is as good as the original."""


STRUCTURES: Recipes[[Template], Structure] = Recipes()
