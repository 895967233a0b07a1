/* strchr on an empty set can only match the null byte, which the caller has excluded, yet the read after the match is called a definite overread. */
// elsewhere: unproven
#include <string.h>
#include <stdio.h>
static char words[64];
static const char *volatile cursor = words;
static int takes_value(const char *letters)
{
    int letter = *cursor++;
    const char *hit = strchr(letters, letter);
    if (!hit) return -1;
    return hit[1] == ':';
}
int main(void)
{
    int total = 0;
    if (scanf("%63s", words) != 1) return 1;
    while (*cursor) total += takes_value("");
    return total;
}
