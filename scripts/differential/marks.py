"""Marks for the oracle, wherever an obligation of the analyser could stand.

They are found in the text, so that every recipe gets them. `runtime/program.h` has the macros.
"""

import re
from collections.abc import Iterator

from .program import LITERAL, Kind, Node, Program, names_in, parameters_of, walk

_POINTER = re.compile(r"\*(?:const )?([a-z]\w*)")
_DECLARED_POINTER = re.compile(r"(?!void \*\w|return )\w[\w ]* \(?\*+(?:const )?(\w+)\S* = ")
_UNINITIALISED = re.compile(r"\w[\w ]* \**(\w+)(?:\[[^\]]+\])*;")
_ASSIGNMENT = re.compile(r"(?![\w()]+ [*(]*\w)([^=;]*?) [-+]?= [^;]*(?=;)")
_STEPPED = re.compile(r"(?<![\w.>])(\w+)(?:\+\+|--| [-+]?= )|(?:\+\+|--)(\w+)\b(?![-.\[])")
_IN_BRACES = re.compile(r"(?<=[{ ])\w+(?=[,}])")
_SPECIFIERS = re.compile(r"\b(?:static|\w*inline|__attribute__\(\(.*\)\)) ")
_OPENING = {")": "(", "]": "["}


def _masked(text: str) -> str:
    """The same length, with nothing inside literals that looks like code."""
    return LITERAL.sub(lambda found: "0" * len(found[0]), text)


def _operand_start(code: str, end: int) -> int:
    """Where the postfix expression that ends before `end` starts."""
    at = end
    while at > 0:
        last = code[at - 1]
        if last in _OPENING:
            depth, at = 1, at - 1
            while depth:
                at -= 1
                depth += (code[at] == last) - (code[at] == _OPENING[last])
            if last == ")" and code[at - 1 : at] == ")":
                break  # a cast stands before it
        elif code.endswith("->", 0, at):
            at -= 2
        elif last.isalnum() or last in "_.":
            at -= 1
            if code[at - 1 : at] == ")" and last != ".":
                break
        else:
            break
    return at


def mark_arrows(text: str) -> str:
    """Each pointer that a member is reached through must be to a whole struct."""
    at = 0
    while "->" in text and (arrow := (code := _masked(text)).find("->", at)) >= 0:
        start = _operand_start(code, arrow)
        text = f"{text[:start]}WHOLE({text[start:arrow]}){text[arrow:]}"
        at = arrow + len("WHOLE()->")
    return text


class Marks:
    """The marks of one program."""

    def __init__(self, program: Program) -> None:
        self._program = program
        code = _masked("\n".join(node.text for node in walk(program.nodes)))
        self._pointers = set(_POINTER.findall(code))
        self._results = {
            line.function: _SPECIFIERS.sub("", line.text.partition(f"{line.function}(")[0])
            for line in program.lines
            if line.node and line.node.kind is Kind.FUNCTION
        }

    def types(self) -> list[str]:
        """Lines that number the struct types."""
        tags = self._program.tags
        cases = "".join(f"{t} *: {n}, const {t} *: {n}, " for n, t in enumerate(tags, 1))
        definition = f"#define TYPE_OF(pointer) _Generic(pointer, {cases}default: 0)"
        return ["#undef TYPE_OF", definition, *(f"{tag};" for tag in tags)]

    def on_entry(self, node: Node, function: str, number: int) -> Iterator[str]:
        """What follows the first line of a function."""
        parameters = parameters_of(node)
        for name, is_pointer in parameters.items():
            if is_pointer:
                yield f"PASSED({name}, {number});"
        is_entry = self._program.is_library and function in self._program.exported
        if is_entry and any(parameters.values()):
            for position, (name, is_pointer) in enumerate(parameters.items()):
                kind = "pointer" if is_pointer else "integer"
                yield f"oracle_{kind}_argument({number}, {position}, {name});"

    def stepped(self, text: str) -> list[str]:
        """Marks for the pointer variables that a line moves."""
        names = dict.fromkeys(after or before for after, before in _STEPPED.findall(_masked(text)))
        pointers = (name for name in names if name in self._pointers and names_in(name))
        return [f"IF_POINTER({name})" for name in pointers]

    def _may_store_pointer(self, code: str, observed: str) -> bool:
        stored = _ASSIGNMENT.match(code)
        if not stored or "," in stored[1] or not _ASSIGNMENT.match(_masked(observed)):
            return False
        return not self._pointers.isdisjoint(re.findall(r"\w+", stored[1]))

    def statement(self, node: Node, text: str, function: str) -> str:
        """`text` is the oracle's form of `node`."""
        code, result = _masked(node.text), self._results.get(function, "")
        if code.startswith("return "):
            if result.endswith("*") and result != "void *" and text.startswith("return "):
                return f"return WHOLE(({result})({text[7:-1]}));"
            return text
        after = self.stepped(code) if "++" in code or "--" in code else []
        if " = {" in code:
            values = _IN_BRACES.findall(code.partition(" = ")[2])
            after += [f"IF_POINTER({name})" for name in values if name in self._pointers]
        elif declared := _DECLARED_POINTER.match(code):
            after.append(f"IF_POINTER({declared[1]})")
        elif node.kind is Kind.DECLARATION and (unset := _UNINITIALISED.fullmatch(code)):
            after.append(f"oracle_declared(&{unset[1]}, sizeof {unset[1]})")
        elif node.kind is Kind.STATEMENT and self._may_store_pointer(code, text):
            end = _masked(text).index(";")
            text = f"IF_POINTER(({text[:end]})){text[end:]}"
        return text + "".join(f" {mark};" for mark in after)
