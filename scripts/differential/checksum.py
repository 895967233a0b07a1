"""A form of a program that prints a digest of its path and of the values that it computed.

Most programs print nothing of their own, so an executor could get all of them wrong unseen.
"""

import random
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace

from .program import LITERAL, Kind, Node, Program

_INTEGERS = ("char", "short", "int", "long", "long long")
_TYPES = ("char", *(f"{sign} {name}" for sign in ("signed", "unsigned") for name in _INTEGERS))
_TYPES = (*_TYPES, "_Bool")
# Other types count as 0: an address differs from run to run.
_VALUE = f"_Generic((x), {', '.join(f'{name}: (x)' for name in _TYPES)}, default: ((x), 0))"
_HELPERS = (
    f"#define MIX(x) mix0({_VALUE})",
    "static unsigned long checksum0;",
    "static void mix0(unsigned long value) { checksum0 = checksum0 * 1000003 + value; }",
    "static void mix_string0(const char *text) { while (*text) mix0(*text++); }",
)
_MAIN = 'int main(void) { mix0(program0()); printf("\\nchecksum %lx\\n", checksum0); return 0; }'

_DECLARED = re.compile(r"(?:const )?(?!uintptr_t)[\w ]+ (\w+) = [^{].*;")
# Two words at the start make a `return` or a declaration.
_ASSIGNED = re.compile(r"(?![\w()]+ [*(]*\w)[^=;]* (?:[-+*/%&|^]|<<|>>)?= [^{;]*;")
_COPIED = re.compile(r"(?:strcpy|strcat|strncat)\([^;]*;")
_COUNTED = re.compile(r"(?:sprintf|snprintf|strlen|strnlen|sscanf|scanf|read|fread)\([^;]*;")
_PIECES = (b"0", b"1", b"2", b"3", b"5", b"9", b" ", b" ", b"\n", b"\0", b"\1", b"\2", b"\3", b"ab")


def _mixed(node: Node) -> str:
    number = zlib.crc32(node.text.encode())
    code = LITERAL.sub('""', node.text)
    expression = node.text.removesuffix(";")
    if node.kind is Kind.DECLARATION:
        declared = _DECLARED.fullmatch(code)
        return f"{node.text} MIX({declared[1]});" if declared else node.text
    if node.kind is not Kind.STATEMENT:
        return node.text
    if _COPIED.fullmatch(code):
        return f"mix_string0({expression});"
    if _ASSIGNED.fullmatch(code) or _COUNTED.fullmatch(code):
        return f"MIX({expression}); mix0({number});"
    return f"mix0({number}); {node.text}"


def _mixing(nodes: Sequence[Node]) -> list[Node]:
    # How often `qsort` calls its comparison is the C library's choice.
    return [
        node
        if node.text.startswith("static int compare")
        else replace(
            node,
            text=_mixed(node),
            body=None if node.body is None else _mixing(node.body),
            otherwise=_mixing(node.otherwise),
        )
        for node in nodes
    ]


def with_checksum(program: Program) -> Program:
    *top, main = _mixing(program.nodes)
    helpers = [Node(text, Kind.PASSIVE) for text in _HELPERS]
    inner = replace(main, text="static int program0(void) {")
    return replace(program, nodes=[*helpers, *top, inner, Node(_MAIN, Kind.PASSIVE)])


def sample_input(seed: int) -> bytes:
    """Small numbers, as bytes and as text, since those get past the programs' guards."""
    dice = random.Random(f"input {seed}")
    return b"".join(dice.choices(_PIECES, k=dice.choice((3, 12, 40))))
