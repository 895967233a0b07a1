/* Correct on AVR, where an int has 2 bytes. */
// flags: --target=avr -mmcu=atmega328p
// no sanitizer: it is for another target
int sscanf(const char *, const char *, ...);
int sprintf(char *, const char *, ...);
double frexp(double, int *);
int main(int argc, char **argv) {
    int n = 0, e;
    char text[7];
    if (argc == 1) sscanf("12", "%d", &n);
    if (argc == 2) frexp(1.0, &e);
    if (argc == 3) sprintf(text, "%d", n);
    return n;
}
