"""The oracle's form of a program: the same code, which also says what line it is on."""

import re
from collections.abc import Sequence

from .marks import Marks, mark_arrows
from .program import LITERAL, PRELUDE, Kind, Line, Program

_SUBSCRIPT = re.compile(LITERAL.pattern + r"|(?<![\w.>])(\w+(?:(?:\.|->)\w+)*)\[([^\[\]]+)\]")
# The bounds sanitizer lets the last member of a struct run on, so that one does not count.
_ARRAY = re.compile(r"[^=(]*?(\w+)(?:\[(?!\d*\]; \})| __attribute__\(\(vector_size)")
_FENCED_MEMBER = re.compile(r"FENCED\([^\[]*?(\w+\d)\[")


def _declared_arrays(program: Program) -> set[str]:
    declarations = (
        line.text
        for line in program.lines
        if line.node and line.node.kind in (Kind.DECLARATION, Kind.VARIABLE, Kind.PASSIVE)
    )
    types = "".join(node.observed or "" for node in program.nodes)
    variables = {found[1] for found in map(_ARRAY.match, declarations) if found}
    return variables | set(_FENCED_MEMBER.findall(types))


def _check_subscripts(text: str, arrays: set[str]) -> str:
    """The bounds sanitizer is exact on named arrays. A pointer could jump a redzone."""

    def check(found: re.Match[str]) -> str:
        base, index = found.groups()
        if base is None or re.split(r"\.|->", base)[-1] in arrays:
            return found[0]
        return f"{base}[REACH({base}, {index})]"

    return _SUBSCRIPT.sub(check, text)


def _step_in_condition(header: str, step: str) -> str:
    """An access in a condition is always in its last conjunct, so the step goes there."""
    if header == "do {":
        return f"{header} {step};"
    if header.startswith("for"):
        start, condition, end = header.split(";")
        start, end = f"{start};", f";{end}"
    else:
        keyword, _, rest = header.partition("(")
        start, condition, end = f"{keyword}(", rest.removesuffix(") {"), ") {"
    before, conjunction, last = condition.rpartition(" && ")
    return f"{start}{before}{conjunction}{step} && {last or 1}{end}"


def _observe(line: Line, number: int, arrays: set[str], marks: Marks) -> str:
    if line.node is None:
        return line.text
    text = line.node.observed or line.text
    step = f"oracle_step({number})"
    match line.node.kind:
        case Kind.VARIABLE:
            return f"GLOBAL {text}"
        case Kind.STATEMENT | Kind.DECLARATION:
            text = marks.statement(line.node, _check_subscripts(text, arrays), line.function)
            return f"{step}; {mark_arrows(text)}"
        case Kind.BRANCH | Kind.LOOP:
            if line.node.kind is Kind.LOOP and (moved := marks.stepped(line.text)):
                step = f"({', '.join([step, *moved])}, 1)"
            return _step_in_condition(mark_arrows(_check_subscripts(text, arrays)), step)
        case Kind.FUNCTION:
            return " ".join([text, *marks.on_entry(line.node, line.function, number)])
        case _:
            return text


def instrumented(programs: Sequence[Program]) -> str:
    """One C file that holds all of `programs`, and the table that the runner reads."""
    output = [*PRELUDE, '#include "program.h"']
    for slot, program in enumerate(programs):
        arrays, marks = _declared_arrays(program), Marks(program)
        lines = marks.types()
        lines += (_observe(line, at, arrays, marks) for at, line in enumerate(program.lines))
        kept = "".join(f"oracle_keep(&{name}, sizeof {name}); " for name in program.variables)
        setup = "".join(node.setup for node in program.nodes)
        lines.append(f"static void run_{slot}(void) {{ {kept}{setup} main(); }}")
        output += program.renamed(lines, slot)[0]
    table = "".join(f"run_{slot}, " for slot in range(len(programs)))
    return "\n".join([*output, f"void (*oracle_programs[])(void) = {{{table}0}};", ""])
