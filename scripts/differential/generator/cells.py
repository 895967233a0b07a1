"""An integer that is kept in memory, changed there in ways that are easy to miss, and read back."""

from dataclasses import dataclass, replace
from itertools import product

from .builder import Builder, Recipes
from .inputs import condition, small, source
from .values import INTEGERS, Integer, Number


@dataclass(frozen=True)
class Cell:
    """An integer in memory. It is element `slot` of `array`, if it is in one."""

    place: str
    type: Integer
    values: frozenset[int]
    array: str = ""
    slot: int = 0
    is_global: bool = False

    def __str__(self) -> str:
        return self.place

    @property
    def address(self) -> str:
        return f"{self.array} + {self.slot}" if self.array else f"&{self.place}"

    def holding(self, *values: frozenset[int] | set[int]) -> "Cell":
        return replace(self, values=frozenset(self.type.wrap(v) for some in values for v in some))


_SLOTS = 4
_PLACES: Recipes[[Integer], Cell] = Recipes()
UPDATES: Recipes[[Cell], Cell] = Recipes()
_ZERO = frozenset([0])


@_PLACES.add
def scalar_cell(g: Builder, kind: Integer) -> Cell:
    name, first, is_global = g.name("length"), g.between(0, 9), g.may_use_global()
    (g.variable if is_global else g.code)(f"{kind} {name} = {first};")
    return Cell(name, kind, frozenset([first]), is_global=is_global)


@_PLACES.add
def field_cell(g: Builder, kind: Integer) -> Cell:
    tag, name = g.names("header header")
    g.declare(f"struct {tag} {{ {g.pick(*INTEGERS)} kind; {kind} length; short flags; }};")
    if g.chance(0.6):
        g.code(f"struct {tag} {name} = {{1, 5, 2}};")
        return Cell(f"{name}.length", kind, frozenset([5]))
    g.code(f"struct {tag} *{name} = calloc(1, sizeof *{name});")
    g.require(name)
    g.scope.cleanup.append(f"free({name});")
    return Cell(f"{name}->length", kind, _ZERO)


@_PLACES.add
def array_cell(g: Builder, kind: Integer) -> Cell:
    name, slot = g.name("sizes"), g.between(0, _SLOTS - 1)
    entries = [g.between(0, 12) for _ in range(g.between(1, _SLOTS))]
    declare = g.variable if g.may_use_global() else g.code
    declare(f"{kind} {name}[{_SLOTS}] = {{{', '.join(map(str, entries))}}};")
    return Cell(f"{name}[{slot}]", kind, frozenset(entries[slot : slot + 1] or [0]), name, slot)


def _operand(g: Builder) -> tuple[str, frozenset[int]]:
    if g.chance(0.5):
        value = g.between(0, 24)
        return str(value), frozenset([value])
    number = source(g)
    return number.name, number.values


@UPDATES.add
def store_through_alias(g: Builder, cell: Cell) -> Cell:
    (text, values), alias = _operand(g), g.name("alias")
    address = g.pick(cell.address, cell.address, f"({cell.type} *)(uintptr_t)({cell.address})")
    g.code(f"{cell.type} *{alias} = {address};")
    if g.chance(0.5):
        g.code(f"*{alias} = {text};")
        return cell.holding(values)
    g.code(f"*{alias} += {text};")
    return cell.holding({a + b for a, b in product(cell.values, values)})


@UPDATES.add
def weak_store(g: Builder, cell: Cell) -> Cell:
    (text, values), test, (other, alias) = _operand(g), condition(g), g.names("spare alias")
    if g.chance(0.3):
        g.code(f"if ({test}):\n {cell} = {text};")
    else:
        g.code(f"""
            {cell.type} {other} = 0;
            {cell.type} *{alias} = {test} ? {cell.address} : &{other};
            *{alias} = {text};
        """)
    return cell.holding(cell.values, values)


@UPDATES.add
def store_in_helper(g: Builder, cell: Cell) -> Cell:
    (text, values), (function, out, value) = _operand(g), g.names("set out value")
    kind = cell.type
    if cell.is_global:
        g.define(f"static void {function}({kind} {value}):\n {cell} = {value};")
        g.code(f"{g.callee(function, 'void', kind.name)}({text});")
    else:
        g.define(f"static void {function}({kind} *{out}, {kind} {value}):\n *{out} = {value};")
        g.code(f"{g.callee(function, 'void', f'{kind} *, {kind}')}({cell.address}, {text});")
    return cell.holding(values)


@UPDATES.add
def aliased_parameters(g: Builder, cell: Cell) -> Cell:
    """One helper, called with distinct pointers and then with equal ones."""
    function, a, b, other = g.names("update a b spare")
    kind, first, step = cell.type, g.between(0, 9), g.between(1, 9)
    g.define(f"""
        static void {function}({kind} *{a}, {kind} *{b}):
            *{a} = {first};
            *{b} += {step};
    """)
    same = g.chance(0.6)
    g.code(f"""
        {kind} {other} = {first};
        {function}({cell.address}, &{other});
        {function}({cell.address}, {cell.address if same else f"&{other}"});
    """)
    return cell.holding({first + step * same})


@UPDATES.add
def increments_in_recursion(g: Builder, cell: Cell) -> Cell:
    depth, (function, out, n) = small(g, 0, 12), g.names("visit out n")
    steps = g.random.sample([f"*{out} += 1;", f"{function}({out}, {n} - 1);"], 2)
    g.define(f"""
        static void {function}({cell.type} *{out}, int {n}):
            if ({n} > 0):
                {steps[0]}
                {steps[1]}
    """)
    g.code(f"{function}({cell.address}, {depth});")
    return cell.holding({a + b for a, b in product(cell.values, depth.values)})


@UPDATES.add
def late_store_in_loop(g: Builder, cell: Cell) -> Cell:
    """The store happens in one round only, long after any unrolling has ended."""
    (text, values), i, rounds = _operand(g), g.name("i"), g.pick(3, 10, 40, 200)
    round_ = g.pick(rounds - 1, rounds - 1, rounds // 2, rounds)
    g.code(f"""
        for (int {i} = 0; {i} < {rounds}; {i}++):
            if ({i} == {round_}):
                {cell} = {text};
    """)
    return cell.holding(values) if round_ < rounds else cell


@UPDATES.add
def copied_over(g: Builder, cell: Cell) -> Cell:
    (text, values), other = _operand(g), g.name("incoming")
    count = g.pick(cell.type.bits // 8, g.between(1, cell.type.bits // 8))
    g.code(f"{cell.type} {other} = {text};")
    g.code(f"{g.pick('memcpy', 'memmove')}({cell.address}, &{other}, {count});")
    mask = (1 << 8 * count) - 1
    return cell.holding({a & ~mask | b & mask for a, b in product(cell.values, values)})


@UPDATES.add
def bytes_changed(g: Builder, cell: Cell) -> Cell:
    size, byte = cell.type.bits // 8, g.pick(0, 0, 1, 7, 255)
    if g.chance(0.5):
        start, count = 0, g.pick(1, size)
        g.code(f"memset({cell.address}, {byte}, {count});")
    else:
        start, count, raw = min(g.pick(0, 0, 1, size), size - 1), 1, g.name("raw")
        g.code(
            f"unsigned char *{raw} = (unsigned char *)({cell.address});\n{raw}[{start}] = {byte};"
        )
    mask = (1 << 8 * count) - 1 << 8 * start
    pattern = int.from_bytes([byte] * size, "little") & mask
    return cell.holding({value & ~mask | pattern for value in cell.values})


@UPDATES.add
def store_at_variable_index(g: Builder, cell: Cell) -> Cell | None:
    if not cell.array:
        return None
    text, values = _operand(g)
    if g.chance(0.5):
        index = small(g, 0, _SLOTS - 1)
        g.code(f"{cell.array}[{index}] = {text};")
        hits = {value == cell.slot for value in index.values}
    else:
        count, i = small(g, 0, _SLOTS), g.name("i")
        g.code(f"for (int {i} = 0; {i} < {count}; {i}++):\n {cell.array}[{i}] = {text};")
        hits = {value > cell.slot for value in count.values}
    return cell.holding(*(values if hit else cell.values for hit in hits))


@UPDATES.add
def punned_through_union(g: Builder, cell: Cell) -> Cell:
    part, (tag, union, copy) = g.pick(*INTEGERS[:4]), g.names("word word copy")
    part = part if part.bits <= cell.type.bits else cell.type
    parts, value = cell.type.bits // part.bits, g.between(0, 9)
    index = g.pick(0, g.between(0, parts - 1))
    g.declare(f"union {tag} {{ {cell.type} whole; {part} parts[{parts}]; }};")
    g.code(f"union {tag} {union};\n{cell.type} {copy} = {cell};\n{union}.whole = {copy};")
    shift = index * part.bits
    if g.chance(0.5):
        g.code(f"{copy} = {union}.parts[{index}];\n{cell} = {copy};")
        return cell.holding({part.wrap(old >> shift) for old in cell.values})
    g.code(f"{union}.parts[{index}] = {value};\n{copy} = {union}.whole;\n{cell} = {copy};")
    mask = (1 << part.bits) - 1 << shift
    return cell.holding({old & ~mask | value << shift for old in cell.values})


@UPDATES.add
def struct_assigned(g: Builder, cell: Cell) -> Cell | None:
    owner, dot, _ = cell.place.partition(".")
    if not dot:
        return None
    (text, values), copy = _operand(g), g.name("saved")
    g.code(f"__typeof__({owner}) {copy} = {owner};\n{copy}.length = {text};")
    if g.chance(0.3):
        return cell
    g.code(g.pick(f"{owner} = {copy};", f"memcpy(&{owner}, &{copy}, sizeof {owner});"))
    return cell.holding(values)


def through_memory(g: Builder, number: Number) -> Number:
    cell = _PLACES.apply(g, g.type_for([*number.values, 0, 24]))
    if g.chance(0.8):
        g.code(f"{cell} = {number};")
        cell = cell.holding(number.values)
    for _ in range(g.pick(0, 1, 1, 1, 2, 3)):
        if len(cell.values) < 64:
            cell = UPDATES.apply(g, cell)
    return g.let(cell.type, cell.place, cell.values)
