"""Pointers to locals and to parameters, used before or after their block or function ends."""

from contextlib import nullcontext

from .buffers import ELEMENTS
from .builder import TOPICAL_SCENES, Builder, Topic
from .inputs import condition
from .numbers import count
from .sweeps import SWEEPS, touch
from .values import INT, Buffer, Need, Number


def _local(g: Builder, element: str, n: Number, *, is_static: bool = False) -> tuple[str, str]:
    """Declares `n` elements or more. Gives its name, and a pointer to them with `{}` for that."""
    name, tag = g.names("local box")
    forms = [(f"{element} {name}[{n.high}]", "{}"), (f"struct {tag} {name}", "{}.items")]
    declarator, pointer = g.pick(*forms, forms[0], *[(f"{element} {name}", "&{}")] * (n.high == 1))
    if tag in declarator:
        g.declare(f"struct {tag} {{ {element} items[{n.high}]; }};")
    if is_static:
        g.assigned_variable(f"static {declarator};")
    else:
        g.code(f"{declarator} = {{0}};")
    return name, pointer


def _point(g: Builder, statement: str, name: str, pointer: str) -> None:
    """Puts a pointer to a local into `statement`, in the block that declares the local."""
    observed = f"SCOPED({name}); {statement.format(pointer.format(f'COPY({name})'))}"
    g.code(statement.format(pointer.format(name)), observed)


def _holder(g: Builder, element: str) -> str:
    """A place for a pointer."""
    name, tag = g.names("kept holder")
    match g.pick("local", "local", "global", "member"):
        case "global":
            g.assigned_variable(f"static {element} *{name};")
            g.code(f"{name} = NULL;")
        case "member":
            g.declare(f"struct {tag} {{ int id; {element} *data; }};")
            g.code(f"struct {tag} {name} = {{0}};")
            return f"{name}.data"
        case _:
            g.code(f"{element} *{name} = NULL;")
    return name


def _use(g: Builder, holder: str, element: str, n: Number) -> None:
    buffer = Buffer(g.name("p"), element, Need.of(n), filled=True)
    g.code(f"{element} *{buffer} = {holder};")
    with g.block(f"if ({buffer})"):
        if g.chance(0.3):
            SWEEPS.apply(g, buffer, n)
        else:
            g.code(touch(g, buffer, g.pick(f"*{buffer}", f"{buffer}[{n} - 1]")))


def _size(g: Builder) -> Number:
    return count(g, 1, 40) if g.chance(0.5) else g.let(INT, str(k := g.pick(1, 2, 8, 30)), [k])


@TOPICAL_SCENES.add_for(Topic.LOCALS)
@TOPICAL_SCENES.add_for(Topic.LOCALS)
def local_of_block(g: Builder) -> bool:
    n, element, (i, out) = _size(g), g.pick(*ELEMENTS), g.names("i out")
    holder, loop = _holder(g, element), f"for (int {i} = 0; {i} < {g.between(1, 3)}; {i}++)"
    header = g.pick("", "", loop, "if")
    header = f"if ({condition(g)})" if header == "if" else header
    leave = g.pick("", "", f"goto {out};", *["break;", "continue;"] * (header == loop))
    cure = g.either(g.pick("declared outside", "used inside", "reset"), "none")
    outside = _local(g, element, n) if cure == "declared outside" else None
    with g.block(header):
        if outside:
            g.code(f"{holder} = {outside[1].format(outside[0])};")
        else:
            _point(g, f"{holder} = {{}};", *_local(g, element, n))
        if cure == "used inside" or g.chance(0.3):
            _use(g, holder, element, n)
        if cure == "reset":
            g.code(f"{holder} = NULL;")
        g.finish()
        if leave:
            g.code(leave)
    if out in leave:
        g.code(f"{out}:;")
    if cure != "used inside":
        _use(g, holder, element, n)
    return True


@TOPICAL_SCENES.add_for(Topic.LOCALS)
def local_of_last_round(g: Builder) -> bool:
    """Each round has a new local, though at the same address."""
    n, element, i = _size(g), g.pick(*ELEMENTS), g.name("i")
    holder, is_stale = _holder(g, element), g.slip()
    with g.block(f"for (int {i} = 0; {i} < {g.between(2, 5)}; {i}++)"):
        local = _local(g, element, n)
        if is_stale:
            _use(g, holder, element, n)
        _point(g, f"{holder} = {{}};", *local)
        if not is_stale:
            _use(g, holder, element, n)
    return True


def _linkage(g: Builder) -> str:
    if g.chance(0.5):
        return "static"
    g.features.add("always_inline")
    return "static __always_inline"


@TOPICAL_SCENES.add_for(Topic.LOCALS)
@TOPICAL_SCENES.add_for(Topic.LOCALS)
def local_of_function(g: Builder) -> bool:
    n, element, (function, out) = _size(g), g.pick(*ELEMENTS), g.names("make out")
    holder, returns, is_static = _holder(g, element), g.chance(0.6), not g.slip()
    statement = "return {};" if returns else f"*{out} = {{}};"
    result = f"{_linkage(g)} {f'{element} *' if returns else 'void '}"
    with g.procedure(function, "void" if returns else f"{element} **{out}", result=result):
        name, pointer = _local(g, element, n, is_static=is_static)
        if is_static:
            g.code(statement.format(pointer.format(name)))
        else:
            _point(g, statement, name, pointer)
    with g.block(f"if ({condition(g)})") if g.chance(0.3) else nullcontext():
        g.code(f"{holder} = {function}();" if returns else f"{function}(&{holder});")
    _use(g, holder, element, n)
    return True


@TOPICAL_SCENES.add_for(Topic.LOCALS)
def struct_parameter(g: Builder) -> bool:
    """A small struct is passed in registers, and a large one in the caller's frame."""
    n, element = _size(g), g.pick(*ELEMENTS)
    function, tag, given, original = g.names("items_of box given original")
    holder, by_value = _holder(g, element), g.slip()
    g.declare(f"struct {tag} {{ {element} items[{n.high}]; }};")
    parameter = f"struct {tag} {'' if by_value else '*'}{given}"
    with g.procedure(function, parameter, result=f"{_linkage(g)} {element} *"):
        if by_value:
            _point(g, "return {};", given, "{}.items")
        else:
            g.code(f"return {given}->items;")
    g.code(f"struct {tag} {original} = {{0}};")
    g.code(f"{holder} = {function}({'' if by_value else '&'}{original});")
    _use(g, holder, element, n)
    return True
