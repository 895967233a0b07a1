"""Tagged unions, and a `void *` whose type a tag or a callback beside it decides."""

from ..builder import Builder, Topic
from .structure import GARBAGE, STRUCTURES, THEN, Structure, Template, checked


@STRUCTURES.add_for(Topic.UNIONS)
@STRUCTURES.add_for(Topic.UNIONS)
def tagged_value(g: Builder, t: Template) -> Structure:
    """`kind` is 0 for a number, 1 for a point, 2 for a box and 3 for a slice."""
    t.struct("$point", "long x")
    t.struct("$box", first="long x", last="long width")
    t.struct("$slice", "char *$data", "long length")
    arms = "long number; struct $point *point; struct $box *box; struct $slice slice;"
    t.declare(f"union $payload {{ {arms} }};")
    t.struct("$value", f"{g.pick('int', 'unsigned char', 'long')} kind", "union $payload as")

    def tag(kind: int, *wrong: int) -> str:
        return g.either(f"@s->kind = {kind};", "", *(f"@s->kind = {it};" for it in wrong))

    def initialise() -> str:
        return f"@s->kind = 0;\n@s->as.slice.length = {GARBAGE};\n@s->as.number = {GARBAGE};"

    def set_any() -> str:
        return f"""
            if (@n % 2):
                @s->as.box = calloc(1, sizeof(struct {g.either("$box", "$point")}));
                {checked("@s->as.box")}
                @s->kind = 2;
            else:
                @s->as.slice.$data = calloc(@n + 1, 1);
                {checked("@s->as.slice.$data")}
                @s->as.slice.length = @n + {g.either(1, 2)};
                @s->kind = 3;
        """

    def set_number() -> str:
        return f"@s->as.number = {GARBAGE};\n{tag(0, 1)}"

    def set_point() -> str:
        return f"""
            struct $point *@point = calloc(1, sizeof *@point);
            {checked("@point")}
            @s->as.point = @point;
            {tag(1, 2)}
        """

    def increment() -> str:
        return f"""
            if (@s->kind {g.either("== 0", "!= 1")}):
                @s->as.number = {GARBAGE} + @n;
        """

    def copy_value() -> str:
        whole = g.pick("@s->as = @other->as;", "memmove(&@s->as, &@other->as, sizeof @s->as);")
        return f"""
            if (@s == @other):
                return;
            {g.either(whole, "@s->as.number = @other->as.number;")}
            {g.either("@s->kind = @other->kind;", "")}
        """

    def use_after_other() -> str:
        test = f"if (@s->kind != 2):{THEN} return;"
        steps = [f"@other->kind = 0;{THEN}@other->as.number = {GARBAGE};", test]
        return f"""
            {THEN.join(g.either(steps, steps[::-1]))}
            struct $box *@box = @s->as.box;
            @box->width = 1;
        """

    def convert_by_helper() -> str:
        t.define(f"""
            static void $store(long *@out):
                *@out = {GARBAGE};
        """)
        return f"$store(&@s->as.number);\n{tag(0)}"

    def shorten() -> str:
        return f"""
            if (@s->kind != 3):
                return;
            if (@s->as.slice.length > 1):
                @s->as.slice.$data++;
                {g.either("@s->as.slice.length--;", "")}
        """

    def dispatch() -> str:
        return f"""
            switch (@s->kind):
                case 1::
                    @s->as.point->x = 1;
                    {g.either("break;", "")}
                case 2::
                    @s->as.box->width = 1;
                    break;
                case 3::
                    {t.touch("char", "@s->as.slice.$data", "@s->as.slice.length - 1")}
        """

    def use_shape() -> str:
        return f"""
            int @kind = @s->kind;
            if ({g.either("@kind == 1 || @kind == 2", "@kind <= 2")}):
                struct $point *@point = @s->as.point;
                @point->x = 1;
        """

    changes = [set_number, set_point, increment, copy_value, use_after_other, convert_by_helper]
    return Structure("$value", initialise, set_any, [*changes, shorten], [dispatch, use_shape])


@STRUCTURES.add_for(Topic.UNIONS)
def closure(g: Builder, t: Template) -> Structure:
    """`run` and `kind` have to suit what `context` points to."""
    t.struct("$counter", first="long count")
    t.struct("$logger", first="char *$line", last="long length")
    t.struct("$closure", "void (*run)(void *)", "void *context", "long kind")
    t.define(f"""
        static void $count(void *@context):
            struct $counter *@counter = @context;
            @counter->count = {GARBAGE};
        static void $write_line(void *@context):
            struct $logger *@logger = @context;
            {t.touch("char", "@logger->$line", "@logger->length - 1")}
    """)

    def as_counter() -> str:
        return f"""
            struct $counter *@counter = calloc(1, sizeof *@counter);` MADE(@counter);`
            {checked("@counter")}
            @s->context = @counter;
            @s->run = {g.either("$count", "$write_line")};
            @s->kind = {g.either(0, 1)};
        """

    def as_logger() -> str:
        return f"""
            if (@n == 0):
                return;
            struct $logger *@logger = malloc(sizeof *@logger);` MADE(@logger);`
            {checked("@logger")}
            {g.either("@logger->$line = malloc(@n);", "")}
            {checked("@logger->$line")}
            @logger->length = @n;
            @s->context = @logger;
            {g.either("@s->run = $write_line;", "")}
            @s->kind = 1;
        """

    def share_context() -> str:
        return f"""
            @s->context = @other->context;
            {g.either("@s->run = @other->run;", "@s->run = $write_line;")}
            @s->kind = @other->kind;
        """

    def run_closure() -> str:
        return "@s->run(@s->context);"

    def inspect() -> str:
        return f"""
            if (@s->kind == {g.either(1, 0)}):
                struct $logger *@logger = @s->context;
                {t.touch("char", "@logger->$line", "@logger->length - 1")}
        """

    changes = [as_counter, share_context, run_closure]
    return Structure("$closure", as_counter, as_logger, changes, [run_closure, inspect])
