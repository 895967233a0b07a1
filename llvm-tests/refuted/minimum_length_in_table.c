/* A dispatcher checks each record against its table row's minimum length, yet the handler is said to read past an empty buffer. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>
static int on_note(unsigned size) { return (int)size; }
static int on_stamp(unsigned size)
{
    unsigned char *body = malloc(size);
    if (!body) return 0;
    int value = fread(body, 1, size, stdin) == size ? body[0] | body[1] << 8 | body[2] << 16 : 0;
    free(body);
    return value;
}
static const struct { int (*run)(unsigned); unsigned least; } kinds[20] = {
    { on_note, 0 }, { on_stamp, 3 }, { on_note, 1 }, [19] = { on_note, 2 },
};
int main(void)
{
    int kind = getchar(), size = getchar();
    if (kind < 0 || kind >= 20 || size < 0 || !kinds[kind].run) return 1;
    if ((unsigned)size < kinds[kind].least) return 1;
    return kinds[kind].run((unsigned)size);
}
