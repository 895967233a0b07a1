/* The lines at which an execution broke what an obligation could ask for. None of it is a fault. */
#include "obligations.h"

#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_OBJECTS = 1024, MAX_ARGUMENTS = 256, MOST_ROOM = 1 << 16, LOWEST_ADDRESS = 1 << 20 };

struct objects {
    struct object { const char *start; size_t size; int type; struct origin origin; }
        all[MAX_OBJECTS];
    int count;
};
/* Locals with no initialiser, objects whose type a recipe told, and what allocators gave out. */
static struct objects locals, made, lent;

static unsigned char broken[MAX_LINES];
static struct { int line, position; long value; int is_terminated; } arguments[MAX_ARGUMENTS];
static int argument_count;

void oracle_reset_obligations(void) {
    memset(broken, 0, sizeof broken);
    locals.count = made.count = lent.count = argument_count = 0;
}

void oracle_print_obligations(void) {
    for (int line = 0; line < MAX_LINES; line++)
        if (broken[line]) printf(" %d", line);
    printf(" |");
    for (int i = 0; i < argument_count; i++)
        printf(" %d,%d,%ld,%d", arguments[i].line, arguments[i].position, arguments[i].value,
               arguments[i].is_terminated);
}

static void blame(int line) {
    if (line >= 0 && line < MAX_LINES) broken[line] = 1;
}

static void add(struct objects *objects, const void *start, size_t size, int type) {
    if (objects->count == MAX_OBJECTS) oracle_abandon();
    objects->all[objects->count++] = (struct object){start, size, type, oracle_here()};
}

static const struct object *overlapping(struct objects *objects, const char *start, size_t size) {
    for (struct object *it = objects->all; it < objects->all + objects->count; it++)
        if (it->start < start + size && start < it->start + it->size) return it;
    return NULL;
}

static void forget(struct objects *objects, const void *start, size_t size) {
    for (const struct object *it; (it = overlapping(objects, start, size));)
        objects->all[it - objects->all] = objects->all[--objects->count];
}

/* A freed block keeps its room, since bounds are a claim apart from lifetime. */
static int has_room(const char *start, size_t size) {
    if ((uintptr_t)start < LOWEST_ADDRESS || (uintptr_t)start >> 47 || size > MOST_ROOM) return 0;
    const struct block *block = oracle_block_at(start);
    if (block && (start < block->start || start + size > block->start + block->size)) return 0;
    return (block && !block->live) || oracle_is_addressable(start, size);
}

static int is_whole(const void *start, size_t size, int type) {
    if (!start) return 1;
    if (!has_room(start, size)) return 0;
    if (!type) return 1;
    for (int i = 0; i < made.count; i++)
        if (made.all[i].start == start && made.all[i].type == type) return 1;
    return !overlapping(&made, start, size);
}

void oracle_whole(const void *start, size_t size, int type) {
    if (!is_whole(start, size, type)) blame(oracle_line(0));
}

void oracle_passed(const void *start, size_t size, int type, int first_line) {
    if (is_whole(start, size, type)) return;
    blame(first_line);
    blame(oracle_line(1));
}

void oracle_made(const void *start, size_t size, int type) {
    if (start) add(&made, start, size, type);
}

void *oracle_lend(void *start, size_t size) {
    if (!start) return NULL;
    if (!has_room(start, size) || overlapping(&lent, start, size)) blame(oracle_line(0));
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
}

static void blame_origin(const void *unset) {
    const struct block *block = oracle_block_at(unset);
    const struct object *local = overlapping(&locals, unset, 1);
    const struct object *piece = overlapping(&lent, unset, 1);
    if (local) blame(local->origin.lines[0]);
    for (int up = 0; up < ORIGIN_DEPTH; up++) {
        if (block) blame(block->origin.lines[up]);
        if (piece) blame(piece->origin.lines[up]);
    }
}

void oracle_loaded(const void *start, size_t size) {
    const unsigned char *bytes = start;
    for (size_t i = 0; i < size; i++)
        if (bytes[i] != UNSET) return;
    blame_origin(start);
}

void oracle_copied(const void *start, size_t size) {
    /* Fewer bytes could be part of an address. */
    static const unsigned char unset[] = {UNSET, UNSET, UNSET, UNSET};
    const void *found = memmem(start, size, unset, sizeof unset);
    if (found) blame_origin(found);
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
