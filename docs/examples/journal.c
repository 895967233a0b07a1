/* A small library: it keeps notes in a list, and copies them out to its caller. */
#include <stddef.h>
#include <string.h>

struct note { struct note *next; size_t length; char text[32]; };
struct sink { char *out; size_t room; };

static void *(*allocate)(size_t);
static struct note *notes;

void journal_start(void *(*allocator)(size_t)) { allocate = allocator; }

int journal_add(const char *text, size_t length) {
    if (length > sizeof notes->text) return -1;
    struct note *note = allocate(sizeof *note);
    if (!note) return -1;
    memcpy(note->text, text, length);
    note->length = length;
    note->next = notes;
    notes = note;
    return 0;
}

void journal_copy(struct sink *sink) {
    for (struct note *note = notes; note; note = note->next) {
        size_t length = note->length;
        if (length > sink->room) return;
        memcpy(sink->out, note->text, length);
        sink->out += length;
        sink->room -= length;
    }
}
