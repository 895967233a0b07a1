/* A literal is measured by a loop with a huge upper limit, and with many callers the copy is said to be as long as that limit. */
// elsewhere: unproven
#include <stdio.h>
#include <string.h>
static char kept[64];
static void keep_n(const char *from, size_t limit)
{
    size_t n = 0;
    const char *at = from;
    while (n < limit && *at) { at++; n++; }
    if (n) memmove(kept, from, n);
}
static void keep(const char *from) { keep_n(from, 1 << 24); }
int main(void)
{
    switch (getchar()) {
    case 0: keep("x0"); break;
    case 1: keep("xx1"); break;
    case 2: keep("xxx2"); break;
    case 3: keep("xxxx3"); break;
    case 4: keep("xxxxx4"); break;
    case 5: keep("x5"); break;
    case 6: keep("xx6"); break;
    case 7: keep("xxx7"); break;
    case 8: keep("xxxx8"); break;
    case 9: keep("xxxxx9"); break;
    case 10: keep("x10"); break;
    case 11: keep("xx11"); break;
    case 12: keep("xxx12"); break;
    case 13: keep("xxxx13"); break;
    case 14: keep("xxxxx14"); break;
    case 15: keep("x15"); break;
    case 16: keep("xx16"); break;
    case 17: keep("xxx17"); break;
    case 18: keep("xxxx18"); break;
    case 19: keep("xxxxx19"); break;
    case 20: keep("x20"); break;
    case 21: keep("xx21"); break;
    case 22: keep("xxx22"); break;
    case 23: keep("xxxx23"); break;
    case 24: keep("xxxxx24"); break;
    case 25: keep("x25"); break;
    case 26: keep("xx26"); break;
    case 27: keep("xxx27"); break;
    case 28: keep("xxxx28"); break;
    case 29: keep("xxxxx29"); break;
    case 30: keep("x30"); break;
    case 31: keep("xx31"); break;
    case 32: keep("xxx32"); break;
    case 33: keep("xxxx33"); break;
    case 34: keep("xxxxx34"); break;
    case 35: keep("x35"); break;
    case 36: keep("xx36"); break;
    case 37: keep("xxx37"); break;
    case 38: keep("xxxx38"); break;
    case 39: keep("xxxxx39"); break;
    case 40: keep("x40"); break;
    case 41: keep("xx41"); break;
    case 42: keep("xxx42"); break;
    case 43: keep("xxxx43"); break;
    case 44: keep("xxxxx44"); break;
    case 45: keep("x45"); break;
    case 46: keep("xx46"); break;
    case 47: keep("xxx47"); break;
    case 48: keep("xxxx48"); break;
    case 49: keep("xxxxx49"); break;
    case 50: keep("x50"); break;
    case 51: keep("xx51"); break;
    case 52: keep("xxx52"); break;
    case 53: keep("xxxx53"); break;
    case 54: keep("xxxxx54"); break;
    case 55: keep("x55"); break;
    case 56: keep("xx56"); break;
    case 57: keep("xxx57"); break;
    case 58: keep("xxxx58"); break;
    case 59: keep("xxxxx59"); break;
    case 60: keep("x60"); break;
    case 61: keep("xx61"); break;
    case 62: keep("xxx62"); break;
    case 63: keep("xxxx63"); break;
    case 64: keep("xxxxx64"); break;
    case 65: keep("x65"); break;
    case 66: keep("xx66"); break;
    case 67: keep("xxx67"); break;
    case 68: keep("xxxx68"); break;
    case 69: keep("xxxxx69"); break;
    }
    return kept[0];
}
