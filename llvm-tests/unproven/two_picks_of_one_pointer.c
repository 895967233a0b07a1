/* Both calls measure the same one of several strings, though the analysis picks anew for each. */
// elsewhere: unproven
#include <stdio.h>
#include <string.h>

static const char *const units[] = {"m", "kg", "mol", "watt", "m", "kg", "mol", "watt", "m",
                                    "m", "kg", "mol", "watt", "m", "kg", "mol", "watt", "m"};

static int has_room(const char *text, const char *unit) { return strlen(text) >= strlen(unit); }

int main(void) {
    char text[32], copy[1];
    unsigned which = getchar();
    if (!fgets(text, sizeof text, stdin)) return 0;
    const char *unit = units[which % 18];
    if (has_room(text, unit)) text[strlen(text) - strlen(unit)] = 0;
    strcpy(copy, unit); // expect: shown
    return 0;
}
