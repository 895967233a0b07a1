"""The integers that the other recipes ask for: a source, put through a few random steps."""

from .arithmetic import COMPUTATIONS
from .builder import Builder
from .cells import through_memory
from .inputs import confine, source
from .values import INT, Number


def number(g: Builder) -> Number:
    result = source(g)
    for _ in range(g.pick(0, 0, 1, 1, 1, 2, 3) if g.scope.depth == 0 else g.pick(0, 0, 1)):
        if len(result.values) > 64:
            break
        result = through_memory(g, result) if g.chance(0.3) else COMPUTATIONS.apply(g, result)
    return result


def count(g: Builder, low: int = 0, high: int | None = None) -> Number:
    """A number that can serve as a size or an index."""
    result = number(g)
    if 0 <= result.low and result.high < 2:
        # With so few elements, most code would touch none.
        extra = g.between(2, 9)
        result = g.let(INT, f"{result} + {extra}", (value + extra for value in result.values))
    return confine(g, result, low, high or (400 if g.scope.once else 40))
