/* A character that equals a lost one may be known to the program not to be the null. */
// elsewhere: unproven
// no sanitizer: it does not guard the ends of arguments
static volatile char letter = 'x';

int main(int argc, char **argv) {
    if (argc < 2) return 0;
    if (argv[1][0] == letter) return argv[1][1];
    if (argv[1][0] != 'y') return argv[1][1]; // expect: possible overread
    return 0;
}
