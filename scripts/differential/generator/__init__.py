"""Seeded C programs with a small input space, in which about every other one has an overflow."""

import random
import re

from ..program import LITERAL, Kind, Node, Program, walk
from .builder import Builder
from .scenes import scene

# More than half, since some mistakes do no harm on any input.
_SHARE_WITH_MISTAKE = 0.6
_LIBRARY_CALL = re.compile(r"\b(?!sizeof)([a-z][a-z_]+)\(")


def _build(seed: int, mistake: int | None) -> Builder:
    g = Builder(seed, mistake)
    for _ in range(g.pick(1, 1, 2, 2, 3)):
        scene(g)
    g.finish()
    g.code("return 0;")
    return g


def generate(seed: int) -> Program:
    """The program of a seed. It is built once to count the chances for a mistake."""
    g, dice = _build(seed, None), random.Random(f"mistake {seed}")
    has_mistake = g.chances > 0 and dice.random() < _SHARE_WITH_MISTAKE
    if has_mistake:
        g = _build(seed, dice.randrange(g.chances))
    nodes = [*g.top, Node("int main(void) {", Kind.FUNCTION, g.scope.nodes)]
    code = LITERAL.sub("", "\n".join(node.text for node in walk(nodes)))
    calls = set(_LIBRARY_CALL.findall(code)) - {"main"}
    return Program(seed, nodes, frozenset(g.features | calls), has_mistake)
