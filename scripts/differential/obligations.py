"""Whether an execution broke an obligation of the report, told by its line and its words."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

from .analyser import Obligation
from .oracle import Argument, BoundsFault, Demand, State
from .program import Kind, Program, parameters_of

_WHOLE = re.compile(r"\bwhole `(?:const )?([^`]+)`")
_DEMANDS = {
    "set before": Demand.SET,
    "block of its own": Demand.OWN_BLOCK,
    "intact": Demand.INTACT,
}
# Programs that share a run have their slot after each name.
_SLOT = re.compile(r"(?<=\d)_\d+\b")
_DEREFERENCE = re.compile(r"(?:^|[=(,] ?|return )\*\w+\d\b")
_OTHER_ACCESS = re.compile(r"\[|->|\*\(|\b(?!putchar)[a-z_]+\(")

_CALLER = re.compile(r"the caller of `\w+` must (?:pass|give|supply|see that|make sure that) ")
_SIZE = r"(?:room for |at least )*(?P<size>`[^`]+`|\d+) bytes?"
_NEEDS = (
    re.compile(rf"`(?P<name>\w+)` (?:must have |has |with )?{_SIZE}"),
    re.compile(rf"{_SIZE} (?:in|at|for|as) `(?P<name>\w+)`"),
    re.compile(r"`(?P<name>\w+)` (?:must be|is) a (?:terminated )?string"),
    re.compile(r"a (?:terminated )?string (?:in|at|for|as) `(?P<name>\w+)`"),
)
_OPERATORS: dict[type, Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


def _value(formula: ast.expr, given: Mapping[str, Argument]) -> int:
    match formula:
        case ast.Constant(int(number)):
            return number
        case ast.Name(name):
            return given[name].value
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](_value(left, given), _value(right, given))
    raise KeyError(ast.dump(formula))


def _need(clause: str, given: Mapping[str, Argument]) -> State:
    found = next(filter(None, (pattern.fullmatch(clause) for pattern in _NEEDS)), None)
    if not found:
        return State.UNDECIDED
    try:
        argument, size = given[found["name"]], found.groupdict().get("size")
        if size is None:
            is_met = argument.is_terminated
        else:
            is_met = argument.value >= _value(ast.parse(size.strip("`"), mode="eval").body, given)
    except (KeyError, SyntaxError):
        return State.UNDECIDED
    return State.HELD if is_met else State.BROKEN


def _of_caller(program: Program, line: int, message: str, fault: BoundsFault) -> State:
    """The needs of an entry point, against each call that it got."""
    function = program.lines[line].node
    assert function
    names, clauses = parameters_of(function), re.split(r",? and |, ", _CALLER.sub("", message))
    return max(
        (
            _need(clause, dict(zip(names, call.arguments, strict=True)))
            for call in fault.calls
            if call.line == line
            for clause in clauses
        ),
        default=State.UNDECIDED,
    )


def _may_have_run(program: Program, number: int, fault: BoundsFault) -> bool:
    line = program.lines[number]
    if line.node is None or line.node.kind in (Kind.VARIABLE, Kind.PASSIVE, Kind.FUNCTION):
        return not line.function or any(
            program.lines[ran].function == line.function for ran in fault.ran
        )
    # Only the last conjunct of a condition says that its line runs.
    return number in fault.ran or " && " in line.text


def _demand(program: Program, message: str) -> int | None:
    for words, demand in _DEMANDS.items():
        if words in message:
            return demand
    if whole := _WHOLE.search(message):
        return Demand.WHOLE + (program.tags.index(whole[1]) + 1 if whole[1] in program.tags else 0)
    return None


def _at_line(program: Program, line: int, message: str, fault: BoundsFault) -> State:
    # These bind the caller in all its calls, whichever entry point they are listed at.
    if message.startswith("outside code must "):
        return State.UNDECIDED
    if not _may_have_run(program, line, fault):
        return State.HELD
    demand, text, node = (
        _demand(program, message),
        program.lines[line].text,
        program.lines[line].node,
    )
    if demand is None:
        is_function = node and node.kind is Kind.FUNCTION
        return _of_caller(program, line, message, fault) if is_function else State.UNDECIDED
    states = {tested: State(state) for at, tested, state in fault.tested if at == line}
    if line == fault.line and demand >= Demand.WHOLE and _DEREFERENCE.search(text):
        # A plain `*p` has no mark, but if it is the line's only access, the fault tells.
        if not _OTHER_ACCESS.search(text):
            return State.BROKEN
        return max(states.get(demand, State.HELD), State.UNDECIDED)
    return states.get(demand, State.UNDECIDED)


def _lines(program: Program, number: int, message: str) -> list[int]:
    """What a function returns may be placed at its first or its last line."""
    line = program.lines[number]
    is_edge = line.depth == 0 and line.function and (line.node is None or "return" in message)
    returns = [
        at
        for at, other in enumerate(program.lines)
        if is_edge and other.function == line.function and other.text.startswith("return ")
    ]
    return returns or [number]


def state_of(program: Program, obligation: Obligation, fault: BoundsFault) -> State:
    if obligation.line is None or not 0 <= obligation.line < len(program.lines):
        return State.UNDECIDED
    message = _SLOT.sub("", obligation.message)
    lines = _lines(program, obligation.line, message)
    return max(_at_line(program, line, message, fault) for line in lines)
