"""Whether an execution really broke an obligation of the report."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

from .analyser import Obligation
from .oracle import Argument, BoundsFault
from .program import Program, parameters_of

_NEEDS_BYTES = re.compile(r"`(\w+)` must have (?:at least )?(.+?) bytes?\b")
_NEEDS_NULL = re.compile(r"`(\w+)` must be a terminated string")
_NEEDS_ANYTHING = re.compile(r"must have|terminated")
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


def _is_met(need: str, given: Mapping[str, Argument]) -> bool:
    """A need that the arguments do not decide counts as unmet, so that it accuses nobody."""
    sizes, strings = _NEEDS_BYTES.findall(need), _NEEDS_NULL.findall(need)
    try:
        return (
            bool(sizes or strings)
            and all(given[name].is_terminated for name in strings)
            and all(
                given[name].value >= _value(ast.parse(size.replace("`", ""), mode="eval").body, given)
                for name, size in sizes
            )
        )
    except (KeyError, SyntaxError):
        return False


def is_broken(program: Program, obligation: Obligation, fault: BoundsFault) -> bool:
    calls = [call.arguments for call in fault.calls if call.line == obligation.line]
    if calls and _NEEDS_ANYTHING.search(obligation.message):
        function = program.lines[obligation.line].node
        assert function
        names = parameters_of(function)
        return not all(
            _is_met(obligation.message, dict(zip(names, call, strict=True))) for call in calls
        )
    # A pointer that is first used as its type where it faults had no room for that type.
    return obligation.line == fault.line or obligation.line in fault.broken
