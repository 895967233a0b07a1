/* A formatter takes ints and longs in a loop, and calls itself for one conversion. An int is narrower than
   its slot, so the loads from the arguments have a stride and, once widened, no end. */
// options: --entry render --entry render_list --search 0
// elsewhere: unproven
// no sanitizer: there is no main
#include <stdarg.h>

#include "../pick.h"

int render_list(char *out, int room, const char *plan, va_list list);

int render(char *out, int room, const char *plan, ...) {
    va_list list;
    va_start(list, plan);
    room = render_list(out, room, plan, list);
    va_end(list);
    return room;
}

int render_list(char *out, int room, const char *plan, va_list list) {
    char inner[32];
    long wide = 0;
    int minus = 0;
    while (room > 1) {
        const char *scan = plan;
        while (*scan != '$' && *scan) scan++;
        if (!*plan) break;
        int kind = *++plan;
        if (kind == '0') kind = *++plan;
        plan++;
        switch (kind) {
        case 'w':
            kind = *plan++;
            if (kind == 'i') minus = (wide = va_arg(list, long)) < 0;
            else if (kind == 'n') wide = va_arg(list, unsigned long);
            else {
                if (room > 1) room--, *out++ = '$';
                if (room > 1) room--, *out++ = 'w';
                plan--;
            }
            break;
        case 'i':
            if (va_arg(list, int) < 0) minus = 1;
            break;
        case 'q':
            render(inner, sizeof inner, "$i-$i-$i-$i", (int)wide >> 24, (int)wide >> 16 & 255,
                   (int)wide >> 8 & 255, (int)wide & 255);
            inner[PICK(31 + minus, 31 - minus)] = 0; // expect(BAD): not-safe
        }
    }
    return minus;
}
