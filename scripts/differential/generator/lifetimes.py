"""Heap blocks that are freed, moved, grown, or made many times at one site."""

from .buffers import byte_count
from .builder import Builder, Recipes
from .indexing import index_with
from .inputs import condition, small
from .numbers import count
from .values import INT, plus

LIFETIMES: Recipes[[], bool] = Recipes()


def _block(g: Builder, size: object, stem: str = "block") -> str:
    name = g.name(stem)
    g.code(f"char *{name} = malloc({size});")
    g.require(name)
    return name


def release(g: Builder, pointer: str) -> str:
    """A statement that frees `pointer`."""
    if g.chance(0.6):
        return f"free({pointer});"
    function, victim = g.names("release victim")
    g.define(f"static void {function}(void *{victim}):\n free({victim});")
    return f"{g.callee(function, 'void', 'void *')}({pointer});"


def _use(g: Builder, pointer: str) -> str:
    return g.pick(f"{pointer}[0] = 1;", f"memset({pointer}, 0, 1);", f'strcpy({pointer}, "");')


@LIFETIMES.add
def freed_on_one_path(g: Builder) -> bool:
    block, test, alias = _block(g, g.between(1, 16)), condition(g), g.name("alias")
    freeing, forget = release(g, block), g.either(alias, block)
    g.code(f"""
        char *{alias} = {block};
        if ({test}):
            {freeing}
            {forget} = NULL;
        if ({alias}):
            {_use(g, alias)}
    """)
    return True


@LIFETIMES.add
def one_of_two_freed(g: Builder) -> bool:
    a, b = _block(g, g.between(1, 16)), _block(g, g.between(1, 16))
    test, (dropped, kept) = condition(g), g.names("dropped kept")
    g.code(f"""
        char *{dropped} = {a};
        char *{kept} = {b};
        if ({test}):
            {dropped} = {b};
            {kept} = {a};
        {release(g, dropped)}
        {_use(g, g.either(kept, a, b))}
        free({kept});
    """)
    return True


@LIFETIMES.add
def moved_by_realloc(g: Builder) -> bool:
    """The contents survive, and the old block lives on only if the call fails."""
    n, (old, new), size = count(g, 0, 30), g.names("old new"), g.between(1, 6)
    slot, new_size = g.between(0, size - 1), g.between(size, 12)
    g.code(f"int *{old} = calloc({size}, sizeof(int));")
    g.require(old)
    g.code(f"{old}[{slot}] = {n};")
    call = f"realloc({old}, {byte_count(new_size, 'int')})"
    failing = f"int *{new} = oracle_choose(0, 1) ? {call} : NULL;" if g.afford(2) else None
    g.code(f"int *{new} = {call};", failing)
    g.code(f"""
        if (!{new}):
            {old}[{size - 1 + g.slip()}] = 0;
            free({old});
            {g.scope.leave}
    """)
    kept = g.let(INT, f"{g.either(new, old)}[{slot}]", n.values)
    g.code(f"{new}[{new_size - 1}] = 0;\nfree({new});")
    index_with(g, kept)
    return True


@LIFETIMES.add
def growing_vector(g: Builder) -> bool:
    n, first, (i, larger) = count(g, 0, 60), g.between(1, 4), g.names("i larger")
    if g.chance(0.5):
        data, used, capacity = g.names("data used capacity")
        g.code(f"size_t {used} = 0;\nsize_t {capacity} = {first};\nchar *{data} = malloc({first});")
        g.require(data)
        g.code(f"""
            for (int {i} = 0; {i} < {n}; {i}++):
                if ({used} {g.either(g.pick("==", ">="), ">")} {capacity}):
                    {capacity} {g.pick("*= 2", "+= 3")};
                    char *{larger} = realloc({data}, {capacity});
                    if (!{larger}):
                        break;
                    {data} = {larger};
                {data}[{used}++] = {i};
            free({data});
        """)
        return True
    tag, push, v, vector, used, capacity, data = g.names("vector push v vector used capacity data")
    g.declare(f"struct {tag} {{ char *data; size_t used, capacity; }};")
    g.define(f"""
        static void {push}(struct {tag} *{v}):
            size_t {used} = {v}->used;
            char *{data} = {v}->data;
            if ({used} == {v}->capacity):
                size_t {capacity} = 2 * {used} + {first};
                {data} = realloc({data}, {capacity});
                if (!{data}):
                    return;
                {v}->data = {data};
                {v}->capacity = {plus(capacity, g.slip())};
            {data}[{used}] = 1;
            {v}->used = {used} + 1;
    """)
    g.code(f"""
        struct {tag} {vector} = {{0}};
        for (int {i} = 0; {i} < {n}; {i}++):
            {push}(&{vector});
        free({vector}.data);
    """)
    return True


@LIFETIMES.add
def rows_from_one_site(g: Builder) -> bool:
    rows, base, slope = g.pick(2, 3, 4, 12), g.between(13, 20), g.pick(0, 1, -1)
    which, (table, i, fresh, row, j) = small(g, 0, rows - 1), g.names("rows i fresh row j")
    size = {0: str(base), 1: f"{base} + {i}", -1: f"{base} - {i}"}[slope]
    g.code(f"""
        char *{table}[{rows}];
        for (int {i} = 0; {i} < {rows}; {i}++):
            char *{fresh} = malloc({size});
            if (!{fresh}):
                {g.scope.leave}
            {fresh}[{plus(size, -1)}] = 0;
            {table}[{i}] = {fresh};
    """)
    smallest = min(
        base + slope * value for value in (which.values if g.chance(0.3) else range(rows))
    )
    if g.slip():
        g.code(f"free({table}[{g.pick(*sorted(which.values))}]);")
    g.code(f"""
        char *{row} = {table}[{which}];
        {row}[{smallest - 1 + g.slip()}] = 1;
        for (int {j} = 0; {j} < {rows}; {j}++):
            free({table}[{j}]);
    """)
    return True


@LIFETIMES.add
def previous_round(g: Builder) -> bool:
    """The block of the last round is used after its site has made a new, larger one."""
    n, (previous, i, fresh), base = count(g, 0, 30), g.names("previous i fresh"), g.between(1, 8)
    growth = g.pick(f"{i} + ", "")
    steps = [f"{previous}[{growth}{base - 1 - bool(growth) + g.slip()}] = 1;", f"free({previous});"]
    first, second = g.either(steps, steps[::-1])
    g.code(f"""
        char *{previous} = NULL;
        for (int {i} = 0; {i} < {n}; {i}++):
            char *{fresh} = malloc({growth}{base});
            if (!{fresh}):
                break;
            if ({previous}):
                {first}
                {second}
            {previous} = {fresh};
        free({previous});
    """)
    return True


@LIFETIMES.add
def twins_from_one_site(g: Builder) -> bool:
    """A store into one block of a site must leave the length in the others alone."""
    function, n, made, tag = g.names("make n made box")
    g.declare(f"struct {tag} {{ int length; }};")
    g.define(f"""
        static struct {tag} *{function}(int {n}):
            struct {tag} *{made} = malloc(sizeof *{made});
            if ({made}):
                {made}->length = {n};
            return {made};
    """)
    boxes = {g.name("box"): small(g, 0, 30) for _ in range(g.between(2, 3))}
    for box, length in boxes.items():
        g.code(f"struct {tag} *{box} = {function}({length});")
        g.require(box)
    changed, read = g.random.sample(list(boxes), 2)
    g.code(g.pick(f"{changed}->length = {g.pick(0, 50)};", f"free({changed});"))
    index_with(g, g.let(INT, f"{g.either(read, changed)}->length", boxes[read].values))
    return True


@LIFETIMES.add
def linked_list(g: Builder) -> bool:
    n, size = count(g, 0, 12), g.between(2, 12)
    tag, head, i, node, data, at, text, rest = g.names("node head i node data at text rest")
    g.declare(f"struct {tag} {{ struct {tag} *next; char *data; }};")
    steps = [f"struct {tag} *{rest} = {head}->next;", f"free({head});"]
    first, second = g.either(steps, steps[::-1])
    g.code(f"""
        struct {tag} *{head} = NULL;
        for (int {i} = 0; {i} < {n}; {i}++):
            struct {tag} *{node} = malloc(sizeof *{node});
            char *{data} = malloc({g.pick(str(size), f"{size} + {i}")});
            if (!{node} || !{data}):
                {g.scope.leave}
            {node}->data = {data};
            {node}->next = {head};
            {head} = {node};
        struct {tag} *{at} = {head};
        while ({at}):
            char *{text} = {at}->data;
            {text}[{size - 1 + g.slip()}] = 0;
            {at} = {at}->next;
        while ({head}):
            {first}
            {second}
            {head} = {rest};
    """)
    return True
