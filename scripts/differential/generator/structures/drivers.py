"""The code that makes a structure and calls its operations, in an order that input may choose.

It has no mistake of its own, so it also serves as the well-behaved caller of a library.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from textwrap import dedent, indent

from ..builder import STRUCTURE_TOPICS, TOPICAL_SCENES, Builder
from .copies import copies, define_move
from .structure import STRUCTURES, Operation, Structure, Template, checked

_VALUES = 8
_EXTRA_PARAMETERS = {
    "@other": "struct {} *@other",
    "@bytes": "const char *@bytes",
    "@hook": "void *(*@hook)(size_t)",
}


@dataclass(frozen=True)
class _Function:
    name: str
    extras: tuple[str, ...]


class _Driver:
    def __init__(self, g: Builder, *, is_library: bool) -> None:
        self.g, self.t, self.is_library = g, Template(g), is_library
        self.structure: Structure = STRUCTURES.apply(g, self.t)
        self.kind = self.t.expand(f"struct {self.structure.tag}")
        self.linkage = "" if is_library else "static "
        self.n = self._input(_VALUES) or str(g.between(1, _VALUES - 1))

    def _input(self, values: int) -> str | None:
        if not self.g.afford(values):
            return None
        name = self.g.name("in")
        is_power = values & values - 1 == 0
        read = f"getchar() & {values - 1}" if is_power else f"(getchar() & 255) % {values}"
        node = self.g.code(f"int {name} = {read};", f"int {name} = oracle_choose(0, {values - 1});")
        node.simpler = tuple(f"int {name} = {value};" for value in range(values))
        return name

    def _define(self, header: str, body: str) -> None:
        self.t.define(f"{header}:\n{indent(dedent(body), ' ')}")

    def _function(self, operation: Operation) -> _Function:
        body, name = operation(), self.g.name(operation.__name__)
        self.g.features.add(operation.__name__)
        extras = tuple(extra for extra in _EXTRA_PARAMETERS if extra in body)
        listed = "".join(f"{_EXTRA_PARAMETERS[it].format(self.structure.tag)}, " for it in extras)
        self._define(f"{self.linkage}void {name}({self.kind} *@s, {listed}int @n)", body)
        return _Function(name, extras)

    def _maker(self) -> Callable[[str], str]:
        """Gives a function that adds an object, and returns the pointer to it."""
        g, t, kind = self.g, self.t, self.kind
        places = ["heap", "heap", *(["local", "element"] if self.structure.may_move else [])]
        place = g.pick(*places, *(["global"] if g.scope.once and not self.is_library else []))
        may_move = place == "heap" and self.structure.may_move and g.chance(0.25)
        if place == "heap":
            size = g.pick("sizeof *@s", f"sizeof({kind})")
            # A library's driver would pass a short block back, which breaks `entry-pointers`.
            if not self.is_library:
                size = g.either(size, "sizeof @s", "sizeof *@s - 8")
            body = (
                f"{kind} *@s = malloc({size});\n{checked('@s')}\n$initialise(@s, @n);\nreturn @s;"
            )
            self._define(f"{self.linkage}{kind} *$create(int @n)", body)
        else:
            # A function that the library calls itself would not be an entry point.
            self._define(f"{self.linkage}void $start({kind} *@s, int @n)", "$initialise(@s, @n);")
        if may_move:
            define_move(g, t, self.structure, self.linkage)

        def make(n: str) -> str:
            handle, name = g.names("handle object")
            if place == "heap":
                g.code(t.expand(f"{kind} *{handle} = $create({n});"))
                if may_move:
                    g.code(t.expand(f"{handle} = $move({handle});"))
                return handle
            if place == "global":
                g.assigned_variable(f"static {kind} {name};")
            else:
                g.code(f"{kind} {name}{'[2]' if place == 'element' else ''};")
            address = f"{name} + ({n}) % 2" if place == "element" else f"&{name}"
            g.code(t.expand(f"{kind} *{handle} = {address};\n$start({handle}, {n});"))
            return handle

        return make

    def _call(self, function: _Function, handle: str, extras: Mapping[str, Sequence[str]]) -> str:
        n = self.n
        if "@bytes" not in function.extras:
            n = self.g.pick(n, n, n, f"7 - {n}", str(self.g.between(1, 7)))
        listed = [handle, *(self.g.pick(*extras[extra]) for extra in function.extras), n]
        return f"{function.name}({', '.join(listed)});"

    def _by_table(
        self, functions: Sequence[_Function], handle: str, choices: Sequence[str]
    ) -> None:
        names, (table, run) = (it.name for it in functions), self.g.names("table run")
        self.g.features.add("function_pointer")
        self.g.declare(
            f"static void (*const {table}[])({self.kind} *, int) = {{{', '.join(names)}}};"
        )
        self.t.define(f"""
            static void {run}({self.kind} *@s, int @n, int @choices, int @left):
                if (@left == 0):
                    return;
                int @choice = @choices % {len(functions)};
                {table}[@choice](@s, @n);
                {run}(@s, @n, @choices / {len(functions)}, @left - 1);
        """)
        packed = " + ".join(f"{it} * {len(functions) ** at}" for at, it in enumerate(choices))
        self.g.code(f"{run}({handle}, {self.n}, {packed}, {len(choices)});")

    def _change(
        self, changes: Sequence[_Function], handle: str, extras: Mapping[str, Sequence[str]]
    ) -> None:
        g, style = self.g, self.g.pick("in a row", "in a loop", "chosen", "chosen", "table")
        if style in ("chosen", "table"):
            choices = [self._input(len(changes)) or str(at) for at in range(2)]
            if style == "table" and not (self.is_library or any(it.extras for it in changes)):
                self._by_table(changes, handle, choices)
                return
            for choice in choices:
                for at, change in enumerate(changes):
                    g.code(f"if ({choice} == {at}):\n {self._call(change, handle, extras)}")
        elif style == "in a loop":
            i = g.name("round")
            with g.block(f"for (int {i} = 0; {i} < {g.pick('2', f'{self.n} % 3')}; {i}++)"):
                g.code("\n".join(self._call(it, handle, extras) for it in changes))
        else:
            g.code("\n".join(self._call(it, handle, extras) for it in changes))

    def run(self) -> None:
        g, structure, n = self.g, self.structure, self.n
        self._define(f"static void $initialise({self.kind} *@s, int @n)", structure.initialise())
        make, fill = self._maker(), self._function(structure.fill)
        chosen = g.random.sample(structure.changes, g.pick(2, 2, 3))
        if structure.may_move and g.chance(0.25):
            chosen[-1] = g.pick(*copies(g, structure))
        changes = [self._function(operation) for operation in chosen]
        probes = [self._function(operation) for operation in g.random.sample(structure.probes, 2)]
        used = {extra for function in (fill, *changes, *probes) for extra in function.extras}
        handles = [make(g.pick(n, n, f"7 - {n}", str(g.between(0, 7))))]
        extras = {"@other": handles, "@hook": ["malloc"]}
        if "@other" in used:
            handles.append(make(g.pick(f"7 - {n}", "7")))
        if "@bytes" in used:
            extras["@bytes"] = [data := g.name("input")]
            g.code(f"char *{data} = calloc({n} + !{n}, 1);")
            g.require(data)
        g.code("\n".join(self._call(fill, handle, extras) for handle in handles))
        self._change(changes, handles[0], extras)
        g.code("\n".join(self._call(it, handle, extras) for handle in handles for it in probes))


def drive(g: Builder, *, is_library: bool) -> None:
    """Adds a structure of the program's topic. A library exports its operations."""
    g.alone |= is_library
    _Driver(g, is_library=is_library).run()


@TOPICAL_SCENES.add_for(*STRUCTURE_TOPICS)
def structure_in_use(g: Builder) -> bool:
    drive(g, is_library=False)
    return True
