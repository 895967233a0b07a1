/* A function of glibc changes an exported variable only if it is given its address. */
// elsewhere: unproven
#define _GNU_SOURCE
#include <getopt.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>
unsigned kept, given;
static char table[4];

int main(int argc, char **argv) {
    kept = given = 3;
    getopt(argc, argv, "a");
    gethostid();
    getcpu(&given, 0);
    table[kept] = 1; // expect: safe
    return table[given]; // expect: unproven
}
