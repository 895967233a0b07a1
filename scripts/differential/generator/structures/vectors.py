"""Growing vectors and string buffers: `length <= capacity`, and `data` has that many elements."""

from ..builder import Builder, Topic
from .structure import STRUCTURES, THEN, Structure, Template, checked

_COUNTS = ("size_t", "size_t", "int", "unsigned", "uint16_t", "unsigned char")
_MOST = 100


def _reserve(g: Builder, element: str) -> str:
    doubled = "2 * @v->capacity + 1"
    grown = g.pick("@wanted", "2 * @wanted", "@wanted > @doubled ? @wanted : @doubled")
    limit = f"if (@wanted > {_MOST}):{THEN} return 0;"
    size = f"@grown * sizeof({element})"
    sizes = ("@grown", f"(unsigned char)({size})") if element != "char" else ("@grown - 1",)
    move = g.pick(
        f"{element} *@block = realloc(@v->$data, @size);{THEN}if (!@block):{THEN} return 0;",
        f"{element} *@block = malloc(@size);{THEN}if (!@block):{THEN} return 0;{THEN}"
        f"if (@v->length):{THEN} memcpy(@block, @v->$data, @v->length * sizeof *@block);{THEN}"
        "free(@v->$data);",
    )
    return f"""
        static int $reserve(struct $vector *@v, size_t @wanted):
            if (@wanted <= {g.either("@v->capacity", "@v->capacity + 1")}):
                return 1;
            size_t @doubled = {doubled};
            {limit}
            size_t @grown = {g.either(grown, "@doubled")};
            size_t @size = {g.either(size, *sizes)};
            {move}
            @v->$data = @block;
            @v->capacity = {g.either("@grown", "@grown + 1")};
            return 1;
    """


@STRUCTURES.add_for(Topic.VECTORS)
@STRUCTURES.add_for(Topic.VECTORS)
def vector(g: Builder, t: Template) -> Structure:
    e, count = g.pick("char", "short", "int", "long", "double"), g.pick(*_COUNTS)
    t.struct("$vector", f"{e} *$data", f"{count} length", f"{count} capacity")

    def reserve() -> str:
        return _reserve(g, e)

    def initialise() -> str:
        if g.chance(0.3):
            return "memset(@s, 0, sizeof *@s);` oracle_intact(1);`"
        return f"""
            @s->capacity = @n + 1;
            @s->length = 0;
            @s->$data = malloc({g.either("(@n + 1)", "@n")} * sizeof({e}));
            {checked("@s->$data")}
        """

    def push() -> str:
        t.need(reserve)
        wanted = g.either("@s->length + 1", "@s->length")
        return f"""
            for (int @i = 0; @i <= @n; @i++):
                if (!$reserve(@s, {wanted})):
                    return;
                {t.touch(e, "@s->$data", "@s->length++")}
        """

    def push_reserved() -> str:
        t.need(reserve)
        return f"""
            if (!$reserve(@s, {g.either("@s->length + @n", "@n")})):
                return;
            for (int @i = 0; @i < @n; @i++):
                {t.touch(e, "@s->$data", "@s->length++")}
        """

    def pop() -> str:
        return f"""
            for (int @i = 0; @i < @n; @i++):
                if (@s->length {g.either("> 0", ">= 0")}):
                    {t.touch(e, "@s->$data", "--@s->length")}
        """

    def shrink_to_fit() -> str:
        return f"""
            if (@s->length == 0):
                return;
            {e} *@block = realloc(@s->$data, @s->length * sizeof *@block);
            if (!@block):
                return;
            @s->$data = @block;
            {g.either("@s->capacity = @s->length;", "")}
        """

    def replace_storage() -> str:
        return f"""
            {e} *@block = calloc(@n + 1, sizeof *@block);
            {checked("@block")}
            free(@s->$data);
            @s->$data = @block;
            {g.either("@s->capacity = @n + 1;", "")}
            {g.either("@s->length = 0;", "")}
        """

    def append_vector() -> str:
        """If both are one vector, its length changes under the loop."""
        t.need(reserve)
        return f"""
            size_t @count = @other->length;
            if (!$reserve(@s, @s->length + @count)):
                return;
            for (size_t @i = 0; @i < {g.either("@count", "@other->length")}; @i++):
                {t.touch(e, "@s->$data", "@s->length")}
                @s->length++;
        """

    def exchange_storage() -> str:
        return f"""
            struct $vector @saved = *@s;
            @s->$data = @other->$data;
            @other->$data = @saved.$data;
            @s->capacity = @other->capacity;
            {g.either("@other->capacity = @saved.capacity;", "")}
            @s->length = @other->length;
            {g.either("@other->length = @saved.length;", "")}
        """

    def pop_both() -> str:
        again = g.either(f"if (@other->length == 0):{THEN} return;", "")
        return f"""
            if (@s->length == 0):
                return;
            if (@other->length == 0):
                return;
            @s->length = 0;
            {again}
            {t.touch(e, "@other->$data", "--@other->length")}
        """

    def resize_by_helper() -> str:
        t.define(f"""
            static void $clamp({count} *@out, size_t @value, size_t @most):
                *@out = @value < @most ? @value : {g.either("@most", "@most + 1")};
        """)
        return "$clamp(&@s->length, 3 * @n, @s->capacity);"

    def extend_wrapping() -> str:
        test = g.either("@extra > (size_t)(@s->capacity - @s->length)", "@total > @s->capacity")
        return f"""
            size_t @extra = @n - 2;
            size_t @total = @s->length + @extra;
            if ({test}):
                return;
            for (size_t @i = 0; @i < @extra; @i++):
                {t.touch(e, "@s->$data", "@s->length++")}
        """

    def promise_capacity() -> str:
        """The invariant is broken on the way, and the early return has to mend it."""
        return f"""
            size_t @before = @s->capacity;
            @s->capacity = @before + @n + 1;
            if (@before + @n > 9):
                {g.either("@s->capacity = @before;", "")}
                return;
            @s->$data = realloc(@s->$data, @s->capacity * sizeof({e}));
            {checked("@s->$data")}
        """

    def insert_at_front() -> str:
        t.need(reserve)
        return f"""
            if (!$reserve(@s, @s->length + 1)):
                return;
            {e} *@block = @s->$data;
            size_t @moved = {g.either("@s->length", "@s->capacity")} * sizeof *@block;
            memmove(@block + 1, @block, @moved);
            @s->length++;
        """

    def reserve_many() -> str:
        t.need(reserve)
        return "$reserve(@s, 17 * @n);"

    def clear_capacity() -> str:
        return f"""
            for (size_t @i = 0; @i < @s->capacity; @i++):
                {t.touch(e, "@s->$data", "@i")}
        """

    def set_last() -> str:
        return f"""
            if (@s->length):
                {t.touch(e, "@s->$data", "@s->length - 1")}
        """

    def set_signed() -> str:
        test = g.either("(size_t)@i < (size_t)@s->length", "@i < (int)@s->length")
        return f"""
            int @i = @n - 1;
            if ({test}):
                {t.touch(e, "@s->$data", "@i")}
        """

    changes = [push_reserved, pop, shrink_to_fit, replace_storage, append_vector, exchange_storage]
    changes += [pop_both, resize_by_helper, extend_wrapping, promise_capacity, insert_at_front]
    probes = [clear_capacity, set_last, set_signed]
    return Structure("$vector", initialise, push, [*changes, reserve_many], probes)


@STRUCTURES.add_for(Topic.VECTORS)
def string_buffer(g: Builder, t: Template) -> Structure:
    """Here `length < capacity`, and a null stands at `length`."""
    count = g.pick(*_COUNTS)
    t.struct("$vector", "char *$data", f"{count} length", f"{count} capacity")

    def make_room() -> str:
        return f"""
            static int $make_room(struct $vector *@v, size_t @extra):
                size_t @wanted = @v->length + @extra + {g.either(1, 0)};
                if (@wanted > {_MOST}):
                    return 0;
                if (@wanted > @v->capacity):
                    @v->$data = realloc(@v->$data, @wanted);
                    {checked("@v->$data")}
                    @v->capacity = @wanted;
                return 1;
        """

    def initialise() -> str:
        return f"""
            @s->$data = calloc(@n + 1, 1);
            {checked("@s->$data")}
            @s->capacity = @n + {g.either(1, 2)};
            @s->length = 0;
        """

    def add_characters() -> str:
        t.need(make_room)
        return f"""
            for (int @i = 0; @i <= @n; @i++):
                if (!$make_room(@s, 1)):
                    return;
                {t.touch("char", "@s->$data", "@s->length++")}
                {g.either("@s->$data[@s->length] = 0;", "")}
        """

    def add_bytes() -> str:
        t.need(make_room)
        return f"""
            if (!$make_room(@s, @n)):
                return;
            char *@end = @s->$data + @s->length;
            memcpy(@end, @bytes, {g.either("@n", "@n + 1")});
            @end[@n] = 0;
            @s->length += @n;
        """

    def add_text() -> str:
        t.need(make_room)
        return f"""
            const char *@text = "abcdefg" + @n;
            size_t @size = strlen(@text);
            if (!$make_room(@s, {g.either("@size", "@size / 2")})):
                return;
            char *@end = @s->$data + @s->length;
            strcpy(@end, @text);
            @s->length += @size;
        """

    def add_formatted() -> str:
        """`snprintf` returns what it would have written."""
        return f"""
            size_t @room = @s->capacity - @s->length;
            char *@end = @s->$data + @s->length;
            size_t @written = snprintf(@end, @room, "%d", 111 * @n);
            @s->length += {g.either("@written < @room ? @written : @room - 1", "@written")};
        """

    def chop() -> str:
        return f"""
            if ({g.either("@n > @s->length", "@n > @s->capacity")}):
                return;
            @s->length -= @n;
            @s->$data[@s->length] = 0;
        """

    def detach() -> str:
        return f"""
            free(@s->$data);
            @s->$data = strdup("");
            {checked("@s->$data")}
            {g.either("@s->capacity = 1;", "")}
            {g.either("@s->length = 0;", "")}
        """

    def measure_text() -> str:
        return "const char *@text = @s->$data;\nputchar(strlen(@text));"

    def end_at_length() -> str:
        return "char *@text = @s->$data;\nsize_t @end = @s->length;\n@text[@end] = 0;"

    def clear_spare() -> str:
        return """
            char *@end = @s->$data + @s->length;
            size_t @spare = @s->capacity - @s->length;
            memset(@end, 0, @spare);
        """

    changes = [add_bytes, add_text, add_formatted, chop, detach]
    probes = [measure_text, end_at_length, clear_spare]
    return Structure("$vector", initialise, add_characters, changes, probes)
