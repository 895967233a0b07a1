"""Allocators behind a function pointer in a struct. Each has to return what it was asked for."""

from ..builder import Builder, Topic
from .structure import STRUCTURES, THEN, Structure, Template, checked


def _lent(block: str) -> str:
    return f"return `oracle_lend(`{block}`, @size)`;"


def _hook(g: Builder, t: Template) -> str:
    """Adds an allocator, and gives its name."""
    name, allocate = g.name("allocate"), f"char *@block = malloc({{}});{THEN}{checked('@block')}"
    match g.pick("plain", "rounded", "header", "capped", "narrowed", "cached", "real"):
        case "plain":
            body = _lent(f"malloc({g.either('@size', '@size - 1', '@size / 2')})")
        case "rounded":
            body = _lent(f"malloc({g.either('(@size + 7)', '@size')} & ~7ul)")
        case "header":
            lines = [allocate.format(g.either("@size + 16", "@size + 8"))]
            body = THEN.join([*lines, "*(size_t *)@block = @size;", _lent("@block + 16")])
        case "capped":
            refusal = g.either("return NULL;", _lent("malloc(8)"))
            body = f"if (@size > {g.pick(8, 24)}):{THEN} {refusal}{THEN}{_lent('malloc(@size)')}"
        case "narrowed":
            kind = g.either("size_t", "unsigned char")
            body = f"{kind} @total = @size + 240;{THEN}{_lent('calloc(@total, 1)')}"
        case "cached":
            test = g.either("@size <= 16", "@size <= 24")
            lines = [f"size_t @class = {test} ? 16 : @size;", allocate.format("@class")]
            body = THEN.join([*lines, _lent("@block")])
        case _:
            return "malloc"
    t.define(f"static void *{name}(size_t @size):\n {body}")
    return name


@STRUCTURES.add_for(Topic.HOOKS)
def hooked_context(g: Builder, t: Template) -> Structure:
    e = g.pick("char", "short", "int", "long")
    t.struct("$record", "long key", "int flags", last="int value")
    t.struct("$table", "long key", "long spare", last="int value")
    members = (f"{e} *$window", "size_t size", "struct $record *record", "struct $table *table")
    t.struct("$context", "void *(*allocate)(size_t)", *members)
    is_wrapped = g.chance(0.5)
    if is_wrapped:
        t.define(f"""
            static void *$obtain(struct $context *@c, size_t @count, size_t @each):
                size_t @size = @count * @each;
                {_lent(f"@c->allocate({g.either('@size', '@count + @each')})")}
        """)

    def allocation(count: str, each: str) -> str:
        if is_wrapped:
            return f"$obtain(@s, {count}, {each})"
        return f"@s->allocate(({count}) * {each})"

    def initialise() -> str:
        return f"""
            memset(@s, 0, sizeof *@s);` oracle_intact(1);`
            @s->allocate = {_hook(g, t)};
        """

    def open_window(count: str) -> str:
        return f"""
            size_t @count = {count};
            {e} *@block = {allocation(g.either("@count", "@count - 1"), "sizeof *@block")};
            if (!@block):
                return;
            @s->$window = @block;
            @s->size = @count;
        """

    def small_window() -> str:
        return open_window("3 * @n + 2")

    def large_window() -> str:
        return open_window("40 * @n + 2")

    def switch_hook() -> str:
        return f"if (@n % 2):\n @s->allocate = {_hook(g, t)};"

    def hook_from_caller() -> str:
        return "@s->allocate = @hook;"

    def inherit_hook() -> str:
        return "@s->allocate = @other->allocate;"

    def new_record() -> str:
        return f"@s->record = {allocation('1', g.either('sizeof *@s->record', 'sizeof @s'))};"

    def use_window() -> str:
        return f"""
            if (@s->size > 0):
                {t.touch(e, "@s->$window", "@s->size - 1")}
            struct $record *@record = @s->record;
            if (@record):
                @record->value = 1;
        """

    def new_table() -> str:
        size = g.either("sizeof(struct $table)", "sizeof(struct $record)")
        return f"""
            struct $table *@table = {allocation("1", size)};
            if (!@table):
                return;
            @s->table = @table;
            @table->value = 1;
        """

    def copy_bytes() -> str:
        return f"""
            char *@copy = {allocation(g.either("@n + 1", "@n"), "1")};
            if (!@copy):
                return;
            memcpy(@copy, @bytes, @n);
            @copy[@n] = 0;
        """

    changes = [large_window, switch_hook, hook_from_caller, inherit_hook, new_record]
    return Structure(
        "$context", initialise, small_window, changes, [use_window, new_table, copy_bytes]
    )
