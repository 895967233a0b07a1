/* A global name is always terminated, but once its contents are unknown the destination's larger bound suggests an overread. */
// elsewhere: unproven
#include <signal.h>
#include <unistd.h>
static struct { int code; char stage[32]; int more; } state = { 0, "start", 0 };
static unsigned put(char *to, unsigned room, unsigned at, const char *from)
{
    while (at < room - 1 && *from) to[at++] = *from++;
    to[at] = 0;
    return at;
}
static void on_signal(int number)
{
    char note[128];
    write(2, note, put(note, sizeof note, 0, state.stage));
    _exit(number);
}
int main(void)
{
    signal(SIGTERM, on_signal);
    put(state.stage, sizeof state.stage, 0, "working");
    return 0;
}
