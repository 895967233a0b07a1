"""The program under construction: its random choices, its names and scopes, its one mistake."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Concatenate, Generic, ParamSpec, TypeAlias, TypeVar

from ..program import Kind, Node, names_in
from .values import INT, INTEGERS, LONG, SIZE, Buffer, Integer, Number, Text

T = TypeVar("T")
P = ParamSpec("P")

MOST_EXECUTIONS = 400
_RAND_EVERY = 5
_FOR_ORACLE = re.compile(r"`[^`]*`")
_DECLARATION = re.compile(
    r"(const|void|char|wchar_t|(un)?signed|short|int|long|size_t|uint\w+_t|double|struct|union)\b"
)


class Topic(Enum):
    """A kind of code that some programs are about. Its recipes appear in no others."""

    NESTED_STRUCTS = "nested-structs"
    GLOBAL_STRUCTS = "global-structs"
    HEADERS = "headers"
    MATRICES = "matrices"
    LOCALS = "locals"
    HANDLERS = "handlers"
    LIBRARY = "library"
    GOTOS = "gotos"
    LISTS = "lists"
    TREES = "trees"
    UNIONS = "unions"
    VECTORS = "vectors"
    CURSORS = "cursors"
    STATES = "states"
    POOLS = "pools"
    HOOKS = "hooks"
    CONTRACTS = "contracts"


_FIRST_STRUCTURE = list(Topic).index(Topic.LISTS)
OTHER_TOPICS = tuple(Topic)[:_FIRST_STRUCTURE]
STRUCTURE_TOPICS = tuple(Topic)[_FIRST_STRUCTURE:]


@dataclass
class Scope:
    """A block: where its lines go, and what they may use."""

    nodes: list[Node]
    leave: str
    """The statement that gives up on bad input."""
    once: bool
    """It runs at most once, so it may read input and rely on the first value of a global."""
    depth: int = 0
    numbers: dict[str, Number] = field(default_factory=dict)
    buffers: list[Buffer] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    cleanup: list[str] = field(default_factory=list)


def _node(text: str, body: list[Node] | None = None) -> Node:
    """What stands between backticks is for the oracle alone."""
    plain = _FOR_ORACLE.sub("", text)
    return Node(plain, _kind(plain), body, observed=text.replace("`", "") if "`" in text else None)


def _kind(text: str) -> Kind:
    if text.startswith(("for ", "while ", "do {")):
        return Kind.LOOP
    if text.startswith("if "):
        return Kind.BRANCH
    if text.startswith(("case ", "default:")):
        return Kind.PASSIVE
    if text.startswith("static "):
        return Kind.FUNCTION
    return Kind.DECLARATION if _DECLARATION.match(text) else Kind.STATEMENT


def parse(code: str) -> list[Node]:
    """C with blocks as in Python: a colon opens one, and indentation closes it."""
    top: list[Node] = []
    blocks = [(-1, top)]
    for line in filter(str.strip, code.splitlines()):
        text, indent = line.strip(), len(line) - len(line.lstrip())
        while indent <= blocks[-1][0]:
            blocks.pop()
        nodes = blocks[-1][1]
        if text == "else:":
            blocks.append((indent, nodes[-1].otherwise))
        elif text.startswith("while ") and text.endswith(";"):
            nodes[-1].closing = f"}} {text}"
        elif text.endswith(":"):
            body: list[Node] = []
            opening = f"{text[:-1]} {{".lstrip()
            nodes.append(_node(opening, body))
            blocks.append((indent, body))
        else:
            nodes.append(_node(text))
    return top


class Builder:
    """Recipes write through this. The `mistake`-th chance to make a mistake is taken."""

    def __init__(self, seed: int, mistake: int | None, topic: Topic | None = None) -> None:
        self.topic = topic
        self.owes_topic = topic is not None
        """No scene has been about the topic yet."""
        self.alone = False
        """The program needs a run of the analyser to itself."""
        self.may_call_rand = seed % _RAND_EVERY == 1
        """Few programs do, since no file of a witness can hold what `rand` returns."""
        self.random = random.Random(seed)
        self.top: list[Node] = []
        self.scope = Scope([], "return 1;", once=True)
        self.features: set[str] = set()
        self.executions = 1
        self.chances = 0
        self.has_globals = self.chance(0.2)
        self._mistake = mistake
        self._stems: Counter[str] = Counter()

    def pick(self, *options: T) -> T:
        return self.random.choice(options)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def between(self, low: int, high: int) -> int:
        return self.random.randint(low, high)

    def slip(self) -> int:
        """A chance for a mistake: 0, or else the number of elements to be wrong by."""
        self.chances += 1
        return self.pick(1, 1, 1, 2) if self.chances - 1 == self._mistake else 0

    def either(self, right: T, *wrong: T) -> T:
        """A chance for a mistake, among given ones."""
        return self.pick(*wrong) if self.slip() else right

    def name(self, stem: str) -> str:
        self._stems[stem] += 1
        return f"{stem}{self._stems[stem]}"

    def names(self, stems: str) -> list[str]:
        return [self.name(stem) for stem in stems.split()]

    def afford(self, choices: int) -> bool:
        """Whether an input with so many values may be read here. If so, it is counted."""
        allowed = self.scope.once and self.executions * choices <= MOST_EXECUTIONS
        self.executions *= choices if allowed else 1
        return allowed

    def may_use_global(self) -> bool:
        return self.has_globals and self.scope.once and self.chance(0.6)

    def code(self, code: str, observed: str | None = None) -> Node:
        """Adds lines to the current block, and returns the last of the outermost ones."""
        self.scope.nodes += parse(code)
        if observed:
            self.scope.nodes[-1].observed = observed
        return self.scope.nodes[-1]

    def define(self, code: str) -> None:
        """Adds helper functions."""
        self.top += (replace(node, kind=Kind.FUNCTION) for node in parse(code))

    def declare(self, text: str, observed: str | None = None) -> None:
        """Adds a type or a constant."""
        self.top.append(Node(text, Kind.PASSIVE, observed=observed))

    def variable(self, declaration: str) -> None:
        """Adds a mutable global. Only under `main` does the analyser know its first value."""
        self.alone = True
        self.assigned_variable(f"static {declaration}")

    def assigned_variable(self, declaration: str, setup: str = "") -> None:
        """Adds a mutable global that the program writes before it reads it."""
        self.features.add("global")
        self.top.append(Node(declaration, Kind.VARIABLE, setup=setup))

    def require(self, pointer: str) -> None:
        self.code(f"if (!{pointer}):\n {self.scope.leave}")

    def type_for(self, values: Iterable[int]) -> Integer:
        """A type that holds `values`, more often a usual one."""
        extremes = (min(known := list(values)), max(known))
        fitting = [kind for kind in (*INTEGERS, INT, INT, INT, SIZE) if kind.holds(extremes)]
        return self.pick(*fitting) if fitting else LONG

    def know(self, name: str, kind: Integer, values: Iterable[int]) -> Number:
        """Puts a variable that has got its last value into scope."""
        number = Number(name, kind, frozenset(map(kind.wrap, values)))
        self.scope.numbers[name] = number
        return number

    def let(self, kind: Integer, expression: str, values: Iterable[int], stem: str = "n") -> Number:
        number = self.know(self.name(stem), kind, values)
        node = self.code(f"{kind} {number} = {expression};")
        if names_in(expression):
            extremes = sorted({number.low, number.high})
            node.simpler = tuple(f"{kind} {number} = {kind.literal(v)};" for v in extremes)
        return number

    @contextmanager
    def _inside(self, scope: Scope) -> Iterator[None]:
        outer, self.scope = self.scope, scope
        yield
        self.finish()
        self.scope = outer

    def finish(self) -> None:
        """Frees what the current block allocated."""
        while self.scope.cleanup:
            self.code(self.scope.cleanup.pop())

    @contextmanager
    def block(self, header: str, *known: Number) -> Iterator[None]:
        """A nested block, in which `known` holds. The header `else` continues the last line."""
        outer = self.scope
        if header == "else":
            nodes, loops = outer.nodes[-1].otherwise, False
        else:
            node = self.code(f"{header}:")
            nodes = node.body = []
            loops = node.kind is Kind.LOOP
        inner = replace(
            outer,
            nodes=nodes,
            once=outer.once and not loops,
            depth=outer.depth + 1,
            numbers=outer.numbers | {number.name: number for number in known},
            buffers=list(outer.buffers),
            texts=list(outer.texts),
            cleanup=[],
        )
        with self._inside(inner):
            yield

    @contextmanager
    def procedure(
        self, name: str, parameters: str, *known: Number, result: str = "static void "
    ) -> Iterator[None]:
        """The body of a function. Only one that returns nothing can give up on bad input."""
        nodes: list[Node] = []
        numbers = {number.name: number for number in known}
        with self._inside(Scope(nodes, "return;", False, self.scope.depth + 1, numbers)):
            yield
        self.top.append(Node(f"{result}{name}({parameters}) {{", Kind.FUNCTION, nodes))

    def callee(self, function: str, result: object, parameters: str) -> str:
        """A name by which to call `function`: mostly its own, sometimes a pointer's."""
        if self.chance(0.75):
            return function
        self.features.add("function_pointer")
        pointer = self.name("action")
        self.code(f"{result} (*{pointer})({parameters}) = {function};")
        return pointer


Recipe: TypeAlias = Callable[Concatenate[Builder, P], T | None]


class Recipes(Generic[P, T]):
    """Ways to write one kind of thing. A recipe's name is the feature that it stands for."""

    def __init__(self) -> None:
        self._recipes: list[Recipe[P, T]] = []
        self._topical: dict[Topic | None, list[Recipe[P, T]]] = {}

    def add(self, recipe: Recipe[P, T]) -> Recipe[P, T]:
        """Registers a recipe. It returns None if it does not apply."""
        self._recipes.append(recipe)
        return recipe

    def add_for(self, *topics: Topic) -> Callable[[Recipe[P, T]], Recipe[P, T]]:
        """Registers a recipe that programs about `topics` prefer to the general ones."""

        def add(
            recipe: Recipe[P, T],
        ) -> Recipe[P, T]:
            for topic in topics:
                self._topical.setdefault(topic, []).append(recipe)
            return recipe

        return add

    def apply(self, g: Builder, /, *args: P.args, **kwargs: P.kwargs) -> T:
        topical = self._topical.get(g.topic, [])
        while True:
            preferred = topical and (not self._recipes or g.chance(0.85))
            recipe = g.pick(*(topical if preferred else self._recipes))
            result = recipe(g, *args, **kwargs)
            if result is not None:
                g.features.add(recipe.__name__)
                return result


TOPICAL_SCENES: Recipes[[], bool] = Recipes()
"""Each topic's own scenes."""
