/* The text after a matched --name= prefix is kept for a later argument, and is then said to have no terminator. */
// elsewhere: unproven
#include <stdio.h>
#include <string.h>
int main(int argc, char **argv)
{
    const char *head = NULL, *tail = NULL;
    while (--argc > 0) {
        ++argv;
        if (strcmp(*argv, "--loud") == 0) puts("loud");
        else if (strncmp(*argv, "--to=", 5) == 0) puts(*argv + 5);
        else if (strncmp(*argv, "--before=", 9) == 0) head = *argv + 9;
        else if (strncmp(*argv, "--behind=", 9) == 0) tail = *argv + 9;
        else {
            if (head) printf("%zu", strlen(head));
            if (tail) printf("%zu", strlen(tail));
        }
    }
    return 0;
}
