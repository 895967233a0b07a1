"""Signal handlers, threads and kept callbacks that write or free between a guard and its use."""

from collections.abc import Callable
from dataclasses import dataclass
from textwrap import dedent

from .buffers import fit, own
from .builder import TOPICAL_SCENES, Builder, Recipes, Topic
from .lifetimes import release
from .sweeps import touch
from .values import Buffer, Integer, Need


@dataclass(frozen=True)
class Handler:
    """The code that sets a handler up, lets it run, and takes it away."""

    start: str
    wait: str
    stop: str = ""
    may_not_run: bool = False


Body = Callable[[str], None]
"""Writes a handler's statements, given the name of the shared pointer."""

_HANDLERS: Recipes[[str, Body], Handler] = Recipes()
_WAITS = ("sleep(0);", "usleep(1);", "sched_yield();")


def _in_global(g: Builder, pointer: str) -> tuple[str, str]:
    """For a handler without an argument: a global for `pointer`, and the statement that sets it."""
    shared = g.name("shared")
    g.assigned_variable(f"static void *{shared};")
    return shared, f"{shared} = {pointer};"


@_HANDLERS.add
@_HANDLERS.add
def signal_handler(g: Builder, pointer: str, body: Body) -> Handler:
    function, number, action = g.names("on_signal number action")
    (shared, share), name = _in_global(g, pointer), g.pick("SIGUSR1", "SIGALRM", "SIGINT")
    style = g.pick("signal", "signal", "sa_handler", "sa_sigaction")
    details = f", siginfo_t *{g.name('info')}, void *{g.name('context')}"
    with g.procedure(function, f"int {number}{details * (style == 'sa_sigaction')}"):
        body(shared)
    start = f"signal({name}, {function});"
    if style != "signal":
        start = dedent(f"""
            struct sigaction {action} = {{0}};
            {action}.{style} = {function};
            {action}.sa_flags = {"SA_SIGINFO" if style == "sa_sigaction" else "SA_RESTART"};
            sigaction({name}, &{action}, NULL);
        """)
    wait = g.pick(*_WAITS, f"raise({name});")
    return Handler(f"{share}\n{start}", wait, f"signal({name}, SIG_IGN);", wait in _WAITS)


@_HANDLERS.add
@_HANDLERS.add
def thread(g: Builder, pointer: str, body: Body) -> Handler:
    function, argument, handle = g.names("worker argument thread")
    shared, share = (argument, "") if g.chance(0.6) else _in_global(g, pointer)
    with g.procedure(function, f"void *{argument}", result="static void *"):
        body(shared)
        g.code("return NULL;")
    passed = pointer
    if share:
        # A function that is only the argument does not run.
        job = g.name("job")
        g.define(f"static void {job}(void):\n return;")
        passed = g.pick("NULL", f"(void *){job}")
    create = f"pthread_create(&{handle}, NULL, {function}, {passed})"
    if g.chance(0.4):
        spawn, out, start, given = g.names("spawn out start given")
        g.define(f"""
            static int {spawn}(pthread_t *{out}, void *(*{start})(void *), void *{given}):
                return pthread_create({out}, NULL, {start}, {passed if share else given});
        """)
        create = f"{spawn}(&{handle}, {function}, {passed})"
    begin = f"{share}\npthread_t {handle};\nif ({create}):\n {g.scope.leave}"
    return Handler(begin, g.pick(*_WAITS), f"pthread_join({handle}, NULL);", may_not_run=True)


@_HANDLERS.add
def fork_handler(g: Builder, pointer: str, body: Body) -> Handler | None:
    # It cannot be taken away, so it would also run in a later `fork`.
    if not g.scope.once or "fork_handler" in g.features:
        return None
    function, (shared, share) = g.name("on_fork"), _in_global(g, pointer)
    with g.procedure(function, "void"):
        body(shared)
    handlers = g.pick(f"{function}, NULL, NULL", f"NULL, {function}, NULL")
    return Handler(f"{share}\npthread_atfork({handlers});", "if (fork() == 0):\n _exit(0);")


@_HANDLERS.add
def stream_callback(g: Builder, pointer: str, body: Body) -> Handler:
    function, cookie, text, size, stream, table = g.names("put cookie text size stream table")
    shared, share = (cookie, "") if g.chance(0.6) else _in_global(g, pointer)
    member, result, rest, value = g.pick(
        ("write", "ssize_t", f", const char *{text}, size_t {size}", size),
        ("close", "int", "", "0"),
    )
    g.assigned_variable(f"static FILE *{stream};")
    with g.procedure(function, f"void *{cookie}{rest}", result=f"static {result} "):
        body(shared)
        g.code(f"return {value};")
    start = dedent(f"""
        {share}
        cookie_io_functions_t {table} = {{.{member} = {function}}};
        {stream} = fopencookie({"NULL" if share else pointer}, "w", {table});
        if (!{stream}):
            {g.scope.leave}
    """)
    if member == "close":
        # A guard that fails skips the wait, and would leave the stream open.
        close = f"if ({stream}):\n fclose({stream});"
        return Handler(start, f"fclose({stream});\n{stream} = NULL;", close)
    return Handler(start, f"fputc('x', {stream});\nfflush({stream});", f"fclose({stream});")


def new_handler(g: Builder, pointer: str, body: Body) -> Handler:
    # In a shared run, its threads and handlers would make the other programs' memory unknown.
    g.alone = True
    return _HANDLERS.apply(g, pointer, body)


def _wait(g: Builder, handler: Handler, *, may_skip: bool) -> None:
    """The oracle also tries the execution in which nothing happens during the wait."""
    g.code(handler.wait, f"if (oracle_choose(0, 1)) {handler.wait}" if may_skip else None)


def _stop(g: Builder, handler: Handler) -> None:
    if handler.stop:
        g.code(handler.stop)


def _in_helper(g: Builder, kind: object, argument: str, body: Callable[[str], None]) -> None:
    """Runs `body` on a pointer parameter. Recursion has the helper analysed for any caller."""
    function, pointer, depth = g.names("serve p depth")
    with g.procedure(function, f"{kind} *{pointer}, int {depth}"):
        if g.chance(0.5):
            g.code(f"if ({depth} > 0):\n {function}({pointer}, {depth} - 1);\n return;")
        body(pointer)
    g.code(f"{function}({argument}, {g.pick(0, 2, 40)});")


def _index_cell(g: Builder, kind: Integer) -> tuple[str, bool]:
    """An integer in memory, and whether a handler can name it."""
    name, tag = g.names("position state")
    match g.pick("global", "global", "member", "local", "heap"):
        case "global":
            g.assigned_variable(f"static {kind} {name};")
            return name, True
        case "member":
            g.declare(f"struct {tag} {{ long id; {kind} position; }};")
            g.assigned_variable(f"static struct {tag} {name};")
            return f"{name}.position", True
        case "local":
            g.code(f"{kind} {name};")
            return name, False
    g.code(f"{kind} *{name} = malloc(sizeof *{name});")
    own(g, name)
    return f"(*{name})", False


@TOPICAL_SCENES.add_for(Topic.HANDLERS)
@TOPICAL_SCENES.add_for(Topic.HANDLERS)
def index_changed_by_handler(g: Builder) -> bool:
    """The guard passes a few values. The handler stores a larger one, which just fits."""
    passed = g.between(0, 5)
    largest = passed + g.between(2, 9)
    kind = g.type_for([largest + 2])
    place, is_global = _index_cell(g, kind)
    by_name = is_global and g.chance(0.7)

    def write(shared: str) -> None:
        target = place if by_name else f"*({kind} *){shared}"
        g.code(f"{target} = {largest + g.slip()};")

    def use(cell: str, buffer: Buffer | None = None) -> None:
        buffer, index = buffer or fit(g, Need.fixed(largest + 1)), g.name("index")
        with g.block(f"if ({cell} >= 0 && {cell} <= {passed})"):
            _wait(g, handler, may_skip=may_skip)
            g.code(f"int {index} = {cell};")
            g.code(touch(g, buffer, f"{buffer}[{index}]"))

    handler = new_handler(g, "NULL" if by_name else f"&{place}", write)
    may_skip = handler.may_not_run and g.afford(2)
    # Nothing may give up while the handler is set, so the buffer comes first.
    buffer = fit(g, Need.fixed(largest + 1)) if g.chance(0.4) else None
    g.code(f"{place} = 0;\n{handler.start}")
    if g.chance(0.5):
        g.code(f"{place} = {passed};")
    if buffer:
        use(place, buffer)
    else:
        _in_helper(g, kind, f"&{place}", lambda pointer: use(f"*{pointer}"))
    _stop(g, handler)
    return True


@TOPICAL_SCENES.add_for(Topic.HANDLERS)
def freed_by_handler(g: Builder) -> bool:
    """The handler frees one of two blocks, and the program uses the other."""
    size, (used, spare) = g.between(1, 16), g.names("block block")
    for block in (used, spare):
        g.code(f"char *{block} = calloc({size}, 1);")
        g.require(block)

    def free(shared: str) -> None:
        g.code(release(g, shared))

    def use(pointer: str) -> None:
        buffer = Buffer(pointer, "char", Need.fixed(size), filled=True)
        if g.chance(0.5):
            g.code(f"{pointer}[0] = 1;")
        _wait(g, handler, may_skip=may_skip)
        access = touch(g, buffer, f"{pointer}[{g.pick(0, size - 1)}]")
        g.code(g.pick(access, access, f"memset({pointer}, 0, {size});"))

    handler = new_handler(g, g.either(spare, used), free)
    may_skip = handler.may_not_run and g.afford(2)
    g.code(handler.start)
    if g.chance(0.6):
        use(used)
    else:
        _in_helper(g, "char", used, use)
    _stop(g, handler)
    return True


@TOPICAL_SCENES.add_for(Topic.HANDLERS)
def pointer_changed_by_handler(g: Builder) -> bool:
    """The handler points a checked pointer at a smaller buffer."""
    size, (large, little, current, seen) = g.between(2, 12), g.names("large little current seen")
    g.assigned_variable(f"static char {large}[{size + g.between(1, 30)}];")
    g.assigned_variable(f"static char {little}[{max(size - g.slip(), 1)}];")
    is_global = g.chance(0.5)
    if is_global:
        g.assigned_variable(f"static char *{current};")
    else:
        g.code(f"char *{current};")

    def write(shared: str) -> None:
        g.code(f"{current if is_global else f'*(char **){shared}'} = {little};")

    def use(place: str) -> None:
        g.code(f"{place} = {large};")
        _wait(g, handler, may_skip=may_skip)
        g.code(f"char *{seen} = {place};\n{seen}[{size - 1}] = 1;")

    handler = new_handler(g, "NULL" if is_global else f"&{current}", write)
    may_skip = handler.may_not_run and g.afford(2)
    g.code(handler.start)
    if g.chance(0.5):
        use(current)
    else:
        _in_helper(g, "char *", f"&{current}", lambda pointer: use(f"*{pointer}"))
    _stop(g, handler)
    return True
