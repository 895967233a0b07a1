/* What an obligation could ask for at each line, and whether it held. None of it is a fault. */
#include "obligations.h"

#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_OBJECTS = 1024, MAX_ARGUMENTS = 256, MOST_ROOM = 1 << 16, LOWEST_ADDRESS = 1 << 20 };

struct objects {
    struct object { const char *start; size_t size; int type, is_part; struct origin origin; }
        all[MAX_OBJECTS];
    int count;
};
/* Locals with no initialiser, objects whose type a recipe told, and what allocators gave out. */
static struct objects locals, made, lent;

/* The numbers that oracle.py reads. A demand for a whole object adds the number of its type. */
enum demand { SET, OWN_BLOCK, INTACT, WHOLE, MAX_DEMANDS = 128 };
enum state { UNTESTED, HELD, UNDECIDED, BROKEN };

/* The worst state so far, and the entries to print and clear. */
static unsigned char states[MAX_LINES * MAX_DEMANDS];
static int tested[MAX_LINES * MAX_DEMANDS], tested_count;
static struct { int line, position; long value; int is_terminated; } arguments[MAX_ARGUMENTS];
static int argument_count;

void oracle_reset_obligations(void) {
    while (tested_count > 0) states[tested[--tested_count]] = UNTESTED;
    locals.count = made.count = lent.count = argument_count = 0;
}

void oracle_print_obligations(void) {
    putchar('|');
    for (const int *it = tested; it < tested + tested_count; it++)
        printf(" %d,%d,%d", *it / MAX_DEMANDS, *it % MAX_DEMANDS, states[*it]);
    putchar('|');
    for (int i = 0; i < argument_count; i++)
        printf(" %d,%d,%ld,%d", arguments[i].line, arguments[i].position, arguments[i].value,
               arguments[i].is_terminated);
}

static void note(int line, int demand, enum state state) {
    if (line < 0 || line >= MAX_LINES || demand >= MAX_DEMANDS) return;
    int entry = line * MAX_DEMANDS + demand;
    if (states[entry] == UNTESTED) tested[tested_count++] = entry;
    if (states[entry] < state) states[entry] = state;
}

/* An obligation about an allocation may stand at the call of a wrapper. */
static void note_origin(struct origin origin, int demand, enum state state) {
    for (int up = 0; up < ORIGIN_DEPTH; up++) note(origin.lines[up], demand, state);
}

static void add(struct objects *objects, const void *start, size_t size, int type) {
    if (objects->count == MAX_OBJECTS) oracle_abandon();
    objects->all[objects->count++] = (struct object){start, size, type, 0, oracle_here()};
}

static const struct object *overlapping(struct objects *objects, const char *start, size_t size) {
    for (struct object *it = objects->all; it < objects->all + objects->count; it++)
        if (it->start < start + size && start < it->start + it->size) return it;
    return NULL;
}

static void forget(struct objects *objects, const char *start, size_t size) {
    int kept = 0;
    for (const struct object *it = objects->all; it < objects->all + objects->count; it++)
        if (it->start >= start + size || start >= it->start + it->size) objects->all[kept++] = *it;
    objects->count = kept;
}

/* A freed block keeps its room, since bounds are a claim apart from lifetime. */
static int has_room(const char *start, size_t size) {
    if ((uintptr_t)start < LOWEST_ADDRESS || (uintptr_t)start >> 47 || size > MOST_ROOM) return 0;
    const struct block *block = oracle_block_at(start);
    if (block && (start < block->start || start + size > block->start + block->size)) return 0;
    return (block && !block->live) || oracle_is_addressable(start, size);
}

static int is_unset(const unsigned char *bytes, size_t size) {
    while (size > 0 && bytes[size - 1] == UNSET) size--;
    return size == 0;
}

static int is_whole(const char *start, size_t size, int type) {
    if (!start) return 1;
    if (!has_room(start, size)) return 0;
    const struct object *piece = overlapping(&lent, start, 1);
    if (piece && start + size > piece->start + piece->size) return 0;
    if (!type) return 1;
    /* A later object over the same bytes has taken them from an earlier one. */
    for (int i = made.count; i-- > 0;) {
        const struct object *it = &made.all[i];
        if (it->start == start && it->type == type) return 1;
        if (it->start < start + size && start < it->start + it->size && !it->is_part) return 0;
    }
    return 1;
}

static void note_whole(int line, const void *start, size_t size, int type) {
    if (size > 0) note(line, WHOLE + type, is_whole(start, size, type) ? HELD : BROKEN);
}

void oracle_whole(const void *start, size_t size, int type) {
    note_whole(oracle_line(0), start, size, type);
}

void oracle_passed(const void *start, size_t size, int type, int first_line) {
    note_whole(first_line, start, size, type);
    note_whole(oracle_line(1), start, size, type);
}

void oracle_made(const void *start, size_t size, int type, int is_part) {
    if (!start) return;
    add(&made, start, size, type);
    made.all[made.count - 1].is_part = is_part;
}

void oracle_intact(int holds) { note(oracle_line(0), INTACT, holds ? HELD : BROKEN); }

void *oracle_lend(void *start, size_t size) {
    int is_own = !start || (has_room(start, size) && !overlapping(&lent, start, size));
    note_origin(oracle_here(), OWN_BLOCK, is_own ? HELD : BROKEN);
    if (!start || !size) return start;
    /* In memory that was used before, a load of what was never set cannot be told. */
    int is_fresh = is_own && is_unset(start, size);
    note_origin(oracle_here(), SET, is_fresh ? HELD : UNDECIDED);
    add(&lent, start, size, 0);
    return start;
}

void oracle_take_back(const void *start, size_t size) {
    forget(&lent, start, size);
    forget(&made, start, size);
}

void oracle_declared(const void *start, size_t size) {
    forget(&locals, start, size);
    add(&locals, start, size, 0);
    note(oracle_line(0), SET, HELD);
}

void oracle_allocated(void) { note_origin(oracle_here(), SET, HELD); }

static void note_unset(const void *unset, enum state state) {
    const struct block *block = oracle_block_at(unset);
    const struct object *local = overlapping(&locals, unset, 1);
    const struct object *piece = overlapping(&lent, unset, 1);
    if (local) note(local->origin.lines[0], SET, state);
    if (block) note_origin(block->origin, SET, state);
    if (piece) note_origin(piece->origin, SET, state);
}

void oracle_loaded(const void *start, size_t size) {
    if (is_unset(start, size)) note_unset(start, BROKEN);
}

void oracle_copied(const void *start, size_t size) {
    /* Fewer bytes could be part of an address. */
    static const unsigned char unset[] = {UNSET, UNSET, UNSET, UNSET};
    const void *found = memmem(start, size, unset, sizeof unset);
    if (found) note_unset(found, UNDECIDED);
}

static void add_argument(int line, int position, long value, int is_terminated) {
    if (argument_count == MAX_ARGUMENTS) oracle_abandon();
    arguments[argument_count++] = (__typeof__(*arguments)){line, position, value, is_terminated};
}

void oracle_integer_argument(int line, int position, long value) {
    add_argument(line, position, value, 0);
}

void oracle_pointer_argument(int line, int position, const void *start) {
    if (!start) return add_argument(line, position, MOST_ROOM, 1);
    const char *end = __asan_region_is_poisoned((void *)start, MOST_ROOM);
    long room = end ? end - (const char *)start : MOST_ROOM;
    add_argument(line, position, room, end == NULL || memchr(start, 0, room) != NULL);
}
