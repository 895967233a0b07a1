"""Irreducible control flow: state machines, and jumps into and out of loops and blocks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from .buffers import fit
from .builder import TOPICAL_SCENES, Builder, Topic
from .indexing import index_with
from .inputs import condition
from .lifetimes import release
from .numbers import count
from .sweeps import SWEEPS, sweep, touch
from .values import INT, Buffer, Need, Number


@contextmanager
def jumping(g: Builder) -> Iterator[None]:
    """A block for backward gotos. It marks its lines as part of a loop."""
    with g.block("do"):
        yield
    g.scope.nodes[-1].closing = "} while (0);"


def _labels(g: Builder, share_large: float) -> list[str]:
    """Mostly a few. An analyser that does not end on many would hold up a whole batch."""
    is_large = "large_machine" not in g.features and g.chance(share_large)
    if is_large:
        g.alone = True
        g.features.add("large_machine")
    return [g.name("state") for _ in range(g.between(30, 60) if is_large else g.between(2, 6))]


@SWEEPS.add_for(Topic.GOTOS)
@SWEEPS.add_for(Topic.GOTOS)
def writing_machine(g: Builder, buffer: Buffer, n: Number) -> bool:
    """Each state checks for room, takes an element, and may jump to any other."""
    labels, (i, done), entry = _labels(g, 0.3), g.names("i done"), condition(g)
    careless, reads_input = g.pick(*labels) if g.slip() else "", g.chance(0.7)
    g.code(f"int {i} = 0;")
    with jumping(g):
        g.code(f"if ({entry}):\n goto {g.pick(*labels[1:])};")
        for label in labels:
            g.code(f"""
                {label}:;
                if ({i} {">" if label == careless else ">="} {n}):
                    goto {done};
                {touch(g, buffer, f"{buffer}[{i}]")}
                {i}++;
            """)
            test = g.pick(f"{i} % {g.between(2, 5)} == 1", f"({i} ^ {n}) & {g.pick(1, 2, 4)}")
            # The oracle tries only the input that makes each jump follow `test`.
            written = f"getchar() == {g.between(97, 122)}" if reads_input else test
            g.code(f"if ({written}):\n goto {g.pick(*labels)};", f"if ({test}) {{")
        g.code(f"goto {labels[0]};\n{done}:;")
    return True


@SWEEPS.add_for(Topic.GOTOS)
def jump_into_loop(g: Builder, buffer: Buffer, n: Number) -> bool:
    """The jump passes the loop's test by, so it needs a test of its own."""
    (i, inside), entry = g.names("i inside"), condition(g)
    start = g.pick(n.low, n.high, n.high // 2)
    g.code(f"""
        int {i} = 0;
        if ({entry}):
            {i} = {start};
            if ({i} {g.either("<", "<=")} {n}):
                goto {inside};
        {g.pick(f"while ({i} < {n})", f"for ({i} = 0; {i} < {n};)")}:
            {touch(g, buffer, f"{buffer}[{n} - 1 - {i}]")}
            {inside}:;
            {touch(g, buffer, f"{buffer}[{i}]")}
            {i}++;
    """)
    return True


@SWEEPS.add_for(Topic.GOTOS)
def jump_between_loops(g: Builder, buffer: Buffer, n: Number) -> bool:
    """Two loops, each of which jumps into the other's body."""
    i, done, *labels = g.names("i done side side")
    g.code(f"int {i} = 0;")
    with jumping(g):
        for label, other in (labels, labels[::-1]):
            g.code(f"""
                while ({i} < {n}):
                    {label}:;
                    {touch(g, buffer, f"{buffer}[{i}]")}
                    if (++{i} {g.either(">=", ">")} {n}):
                        goto {done};
                    if ({i} % {g.between(1, 3)} == 0):
                        goto {other};
            """)
        g.code(f"{done}:;")
    return True


@SWEEPS.add_for(Topic.GOTOS)
def duffs_device(g: Builder, buffer: Buffer, n: Number) -> bool:
    width, (at, left) = g.pick(2, 3, 4), g.names("at left")
    with g.block(f"if ({n} > 0)"):
        g.code(f"{buffer.element} *{at} = {buffer};")
        g.code(f"int {left} = ({n} + {width - 1}) / {width};")
        with g.block(f"switch ({n} % {width})"):
            g.code("case 0:;")
            with g.block("do"):
                g.code(f"*{at}++ = 0;")
                for rest in range(width - 1, 0, -1):
                    g.code(f"case {rest}:;\n*{at}++ = {rest};")
            g.scope.nodes[-1].closing = f"}} while (--{left} {g.either('>', '>=')} 0);"
    return True


@TOPICAL_SCENES.add_for(Topic.GOTOS)
@TOPICAL_SCENES.add_for(Topic.GOTOS)
@TOPICAL_SCENES.add_for(Topic.GOTOS)
def sweep_with_gotos(g: Builder) -> bool:
    sweep(g)
    return True


@dataclass(frozen=True)
class State:
    """It adds to a total, or sets it, and jumps if a bit of the input plus the steps is set."""

    adds: bool
    amount: int
    bit: int
    target: int


def _total(states: list[State], value: int, steps: int) -> int:
    total, at = 0, value % len(states)
    for left in range(steps - 1, -1, -1):
        state = states[at]
        total = total * state.adds + state.amount
        at = state.target if (value + left) & state.bit else (at + 1) % len(states)
    return total


@TOPICAL_SCENES.add_for(Topic.GOTOS)
@TOPICAL_SCENES.add_for(Topic.GOTOS)
def counting_machine(g: Builder) -> bool:
    """The input picks the first state, and the machine's result is an index."""
    n, labels, steps = count(g, 0, 60), _labels(g, 0.05), g.between(2, 24)
    states = [
        State(g.chance(0.7), g.between(0, 6), g.pick(1, 2, 4), g.between(0, len(labels) - 1))
        for _ in labels
    ]
    function, value, total, left, table = g.names("machine value total left table")
    with g.procedure(function, f"int {value}", result="static int "):
        g.code(f"int {total} = 0;\nint {left} = {steps};")
        with jumping(g):
            if g.chance(0.3):
                g.features.add("computed_goto")
                g.code(f"void *const {table}[] = {{{', '.join(f'&&{to}' for to in labels)}}};")
                g.code(f"goto *{table}[{value} % {len(labels)}];")
            else:
                with g.block(f"switch ({value} % {len(labels)})"):
                    for number, label in enumerate(labels):
                        g.code(f"case {number}:;\ngoto {label};")
            for label, state in zip(labels, states, strict=True):
                g.code(f"""
                    {label}:;
                    if ({left}-- == 0):
                        break;
                    {total} {"+=" if state.adds else "="} {state.amount};
                    if (({value} + {left}) & {state.bit}):
                        goto {labels[state.target]};
                """)
            g.code(f"goto {labels[0]};")
        g.code(f"return {total};")
    index_with(g, g.let(INT, f"{function}({n})", (_total(states, v, steps) for v in n.values)))
    return True


@TOPICAL_SCENES.add_for(Topic.GOTOS)
def jump_into_guarded_block(g: Builder) -> bool:
    """The guard of a block says nothing about an index that comes in by a jump."""
    n, (index, inside), entry = count(g, 0, 30), g.names("index inside"), condition(g)
    largest = n.high + g.between(1, 5)
    buffer = fit(g, Need.fixed(largest + 1))
    g.code(f"""
        int {index} = {n};
        if ({entry}):
            {index} = {largest + g.slip()};
            goto {inside};
        if ({index} <= {g.between(n.low, n.high)}):
            {inside}:;
            {touch(g, buffer, f"{buffer}[{index}]")}
    """)
    return True


@TOPICAL_SCENES.add_for(Topic.GOTOS)
def jump_out_of_loops(g: Builder) -> bool:
    """A search leaves two loops at once. Where it stopped is an index."""
    n, (i, j, found) = count(g, 0, 30), g.names("i j found")
    rows, columns = g.between(2, 6), g.between(2, 6)
    g.code(f"""
        int {i} = 0;
        int {j} = 0;
        for ({i} = 0; {i} < {rows}; {i}++):
            for ({j} = 0; {j} < {columns}; {j}++):
                if ({i} * {columns} + {j} == {n}):
                    goto {found};
        {found}:;
    """)
    stops = [divmod(v, columns) if v < rows * columns else (rows, columns) for v in n.values]
    which = g.between(0, 1)
    index_with(g, g.let(INT, (i, j)[which], (stop[which] for stop in stops)))
    return True


@TOPICAL_SCENES.add_for(Topic.GOTOS)
def retry_after_cleanup(g: Builder) -> bool:
    """After freeing its block, the code jumps back: to the allocation, or wrongly past it."""
    size, entry = g.between(1, 16), condition(g)
    block, tries, allocate, use, cleanup = g.names("block tries allocate use cleanup")
    g.code(f"char *{block} = NULL;\nint {tries} = 0;")
    free = release(g, block)
    with jumping(g):
        g.code(f"""
            if ({entry}):
                goto {cleanup};
            {allocate}:;
            {block} = malloc({size});
            {use}:;
            if ({block}):
                {block}[{size - 1}] = 1;
            {cleanup}:;
            {free}
            if (++{tries} < {g.between(2, 4)}):
                goto {g.either(allocate, use)};
        """)
    return True
