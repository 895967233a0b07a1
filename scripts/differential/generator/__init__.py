"""Seeded C programs with a small input space, in which about every other one has an overflow."""

import random
import re
from itertools import count, islice

from ..program import LITERAL, Kind, Node, Program, walk
from . import gotos, handlers, headers, locals_, matrices, members
from .builder import OTHER_TOPICS, STRUCTURE_TOPICS, Builder, Topic
from .libraries import library
from .scenes import scene
from .structures import drive

# Importing a module registers its recipes.
__all__ = ["STRUCTURES", "Topic", "follows_stdin", "generate", "seeds_about", "topic_of"]
__all__ += ["gotos", "handlers", "headers", "locals_", "matrices", "members"]

STRUCTURES = "structures"
"""The name of all the topics about data structures together."""

_TOPIC_EVERY = 4
_TOPICS_BY_REMAINDER = {2: STRUCTURE_TOPICS, 3: OTHER_TOPICS}
_SHARE_OF_LIBRARIES = 0.3
# More than half, since some mistakes do no harm on any input.
_SHARE_WITH_MISTAKE = 0.6
_LIBRARY_CALL = re.compile(r"\b(?!sizeof)([a-z][a-z_]+)\(")


def topic_of(seed: int) -> Topic | None:
    """Half of the seeds have a topic. They take turns, so that any 36 seeds in a row have all."""
    turn, rest = divmod(seed, _TOPIC_EVERY)
    topics = _TOPICS_BY_REMAINDER.get(rest)
    return topics[turn % len(topics)] if topics else None


def seeds_about(name: str, seeds: range) -> range:
    """Those with the topic of that name, or with any of `STRUCTURES`."""
    topics = STRUCTURE_TOPICS if name == STRUCTURES else (Topic(name),)
    first, second = islice((seed for seed in count(seeds.start) if topic_of(seed) in topics), 2)
    return range(first, seeds.stop, second - first)


def _is_library(seed: int) -> bool:
    if topic_of(seed) in STRUCTURE_TOPICS:
        return random.Random(f"library {seed}").random() < _SHARE_OF_LIBRARIES
    return topic_of(seed) is Topic.LIBRARY


def follows_stdin(program: Program) -> bool:
    """Whether standard input decides its run, and not `rand`, a caller or the timing of threads."""
    is_timed = topic_of(program.seed) is Topic.HANDLERS
    return not (program.is_library or is_timed or "rand" in program.features)


def _build(seed: int, mistake: int | None) -> Builder:
    g = Builder(seed, mistake, topic_of(seed))
    if g.topic is Topic.LIBRARY:
        library(g)
    elif _is_library(seed):
        drive(g, is_library=True)
    elif g.topic in STRUCTURE_TOPICS:
        scene(g)
    else:
        for _ in range(g.pick(1, 1, 2) if g.topic else g.pick(1, 1, 2, 2, 3)):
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
    is_library = _is_library(seed)
    features, names_entries = frozenset(g.features | calls), is_library and dice.random() < 0.3
    return Program(seed, nodes, features, has_mistake, g.alone, is_library, names_entries)
