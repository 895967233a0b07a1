/* The functions that do not fit in a pointer's set are called all the same. */
// options: --summarise-calls
// elsewhere: unproven
#define THREE(each, name) each(name##0) each(name##1) each(name##2)
#define NINE(each, name) THREE(each, name##0) THREE(each, name##1) THREE(each, name##2)
#define MANY(each, name) NINE(each, name##0) NINE(each, name##1) NINE(each, name##2)
#define ALL(each) MANY(each, a) MANY(each, b) MANY(each, c)
#define DEFINE(name) static void name(void) {}
#define LIST(name) name,

static int slot;
ALL(DEFINE)
static void advance(void) { slot = 8; }
static void (*const actions[])(void) = {ALL(LIST) advance};
static void run(int which) { actions[which](); }
int main(int count, char **arguments) {
    char bytes[8];
    run(count > 5 ? 0 : 81);
    bytes[slot] = 0; // expect: not-safe
    return 0;
}
