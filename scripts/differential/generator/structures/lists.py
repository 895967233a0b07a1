"""Linked lists: nodes with a sized payload, and links embedded in their owners."""

from ..builder import Builder, Topic
from .structure import GARBAGE, STRUCTURES, THEN, Structure, Template, checked


@STRUCTURES.add_for(Topic.LISTS)
@STRUCTURES.add_for(Topic.LISTS)
def linked_list(g: Builder, t: Template) -> Structure:
    """Each node has `size` bytes, behind it or in a block of their own. `count` counts the nodes."""
    is_inline = g.chance(0.5)
    payload = "char $payload[]" if is_inline else "char *$payload"
    t.struct("$node", "struct $node *next", "int size", "long key", last=payload)
    t.struct("$list", "struct $node *head", "size_t count", "long total")

    def new_node() -> str:
        extra = g.either("@size", "@size - 1")
        whole = g.either("sizeof *@node", "sizeof @node", "sizeof *@node - 8")
        own = f"@node->$payload = malloc({extra});{THEN}{checked('@node->$payload')}"
        return f"""
            static struct $node *$new_node(int @size):
                struct $node *@node = malloc({whole}{f" + {extra}" if is_inline else ""});
                {checked("@node")}
                {g.either("@node->next = NULL;", "")}
                @node->size = @size;
                @node->key = {GARBAGE};
                {"" if is_inline else own}
                return @node;
        """

    def initialise() -> str:
        return f"{g.either('@s->head = NULL;', '')}\n@s->count = 0;\n@s->total = 0;"

    def append_nodes() -> str:
        t.need(new_node)
        return """
            struct $node **@link = &@s->head;
            while (*@link):
                @link = &(*@link)->next;
            for (int @i = 0; @i <= @n % 3; @i++):
                struct $node *@node = $new_node(@n + @i + 1);
                *@link = @node;
                @link = &@node->next;
                @s->count++;
        """

    def prepend() -> str:
        t.need(new_node)
        return f"""
            struct $node *@node = $new_node(@n + 1);
            @node->next = {g.either("@s->head", "(struct $node *)&@s->total")};
            @s->head = @node;
            {g.either("@s->count++;", "")}
        """

    def remove_first() -> str:
        steps = ["@s->head = @node->next;", "free(@node);"]
        return f"""
            struct $node *@node = @s->head;
            if (!@node):
                return;
            {THEN.join(g.either(steps, steps[::-1]))}
            @s->count -= {g.either(1, 2)};
        """

    def reverse() -> str:
        return f"""
            struct $node *@done{g.either(" = NULL", "")};
            struct $node *@node = @s->head;
            while (@node):
                struct $node *@next = @node->next;
                @node->next = @done;
                @done = @node;
                @node = @next;
            @s->head = @done;
        """

    def resize_first() -> str:
        block, size = ("@s->head", "sizeof *@node + ") if is_inline else ("@node->$payload", "")
        return f"""
            struct $node *@node = @s->head;
            if (!@node):
                return;
            {g.either("@node->size = @n + 1;", "")}
            {block} = realloc({block}, {size}@n + 1);
            {checked(block)}
        """

    def copy_header() -> str:
        return f"""
            struct $node *@node = @s->head;
            if (!@node):
                return;
            struct $node *@next = @node->next;
            if (!@next):
                return;
            if (@next->size {g.either("<", ">")} @node->size):
                @node->size = @next->size;
        """

    def steal_first() -> str:
        return f"""
            struct $node *@node = @other->head;
            size_t @count = @other->count;
            if (!@node):
                return;
            @other->head = @node->next;
            @other->count--;
            @node->next = @s->head;
            @s->head = @node;
            @s->count++;
            {g.either("", "@other->count = @count - 1;")}
        """

    def fill_payloads() -> str:
        return f"""
            struct $node *@node = @s->head;
            while (@node):
                {t.touch("char", "@node->$payload", "@node->size - 1")}
                @node = @node->next;
        """

    def fill_recursively() -> str:
        t.define("""
            static void $walk(struct $node *@node):
                if (!@node):
                    return;
                char *@out = @node->$payload;
                int @size = @node->size;
                memset(@out, 0, @size);
                $walk(@node->next);
        """)
        return "$walk(@s->head);"

    def to_array() -> str:
        return f"""
            long *@keys = calloc(@s->count, sizeof *@keys);
            if (!@keys):
                return;
            size_t @i = 0;
            struct $node *@node = @s->head;
            while (@node):
                {t.touch("long", "@keys", "@i++")}
                @node = @node->next;
            free(@keys);
        """

    changes = [prepend, remove_first, reverse, resize_first, copy_header, steal_first]
    probes = [fill_payloads, fill_recursively, to_array]
    return Structure("$list", initialise, append_nodes, changes, probes)


@STRUCTURES.add_for(Topic.LISTS)
def intrusive_ring(g: Builder, t: Template) -> Structure:
    """The head is a link like the others, but has no entry around it."""
    t.struct("$link", "struct $link *next", "struct $link *previous")
    t.struct("$entry", "struct $link link", "long spare", first="long key", last="long value")
    t.struct("$marker", "struct $link link")
    t.struct("$ring", "struct $link head")
    t.define("""
        static void $insert(struct $link *@after, struct $link *@link):
            @link->next = @after->next;
            @link->previous = @after;
            @after->next->previous = @link;
            @after->next = @link;
    """)

    def entry_of(link: str) -> str:
        step = g.either("offsetof(struct $entry, link)", "sizeof(struct $entry)", "0")
        return f"(struct $entry *)((char *){link} - {step})"

    def initialise() -> str:
        return "@s->head.next = &@s->head;\n@s->head.previous = &@s->head;"

    def add_entries() -> str:
        return f"""
            for (int @i = 0; @i < @n % 4; @i++):
                struct $entry *@entry = calloc(1, sizeof *@entry - {g.either(0, 8)});
                {checked("@entry")}
                $insert(&@s->head, &@entry->link);
        """

    def add_at_tail() -> str:
        kind = g.either("struct $entry", "struct $marker")
        return f"""
            {kind} *@entry = calloc(1, sizeof *@entry);
            {checked("@entry")}
            $insert(@s->head.previous, &@entry->link);
        """

    def unlink_first() -> str:
        return f"""
            struct $link *@link = @s->head.next;
            if (@link == &@s->head):
                return;
            @link->previous->next = @link->next;
            {g.either("@link->next->previous = @link->previous;", "")}
            free((char *)@link - offsetof(struct $entry, link));
        """

    def take_from_other() -> str:
        return f"""
            struct $link *@link = @other->head.next;
            if (@link == {g.either("&@other->head", "&@s->head")}):
                return;
            @link->previous->next = @link->next;
            @link->next->previous = @link->previous;
            $insert(&@s->head, @link);
        """

    def visit_entries() -> str:
        return f"""
            struct $link *@link = @s->head.next;
            while (@link != &@s->head):
                struct $entry *@entry = {entry_of("@link")};
                @entry->key = 1;
                @entry->value = 1;
                @link = @link->next;
        """

    def set_newest() -> str:
        return f"""
            struct $link *@link = @s->head.previous;
            if ({g.either("@link == &@s->head", "!@link")}):
                return;
            struct $entry *@entry = {entry_of("@link")};
            @entry->value = 1;
        """

    changes, probes = [add_at_tail, unlink_first, take_from_other], [visit_entries, set_newest]
    return Structure("$ring", initialise, add_entries, changes, probes, may_move=False)
