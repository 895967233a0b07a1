/* __FILE__ is spelled as in the command, so it has 12 bytes. */
int main(void) {
#ifdef BAD
    return __FILE__[12]; /* FAULT */
#else
    return __FILE__[11];
#endif
}
