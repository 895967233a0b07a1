/* Without `extern` it is still the library's variable, and not null. */
// elsewhere: unproven
char **environ;
int main(void) {
    char flags[1];
    flags[environ != 0] = 0; // expect: not-safe
    return 0;
}
