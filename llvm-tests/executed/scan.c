#include "show.h"

static const char *formats[] = {
    "%d%n", "%i%n", "%u%n", "%x%n", "%o%n", "%2d%2d", "%hhd %hd", "%ld%n", "%llu%n", "%f%n", "%lf%n", "%3lg%n", "%s%n",
    "%3s%3s", "%c%c", "%4c%n", " %c%n", "%[a-c]%n", "%[^,],%s", "%[]0-9-]%n", "%*d%d", "%*s%n", "%d,%d", "a%d", "%%%d",
    "%2$d %1$d", "%ls%n", "%d %n",
};
static const char *texts[] = {
    "", " ", "12 34", "-17,5", "+", "- 1", "0x1fz", "0xz", "017 8", "99999999999999999999", "abc,def", "a5", " %6",
    "1.5e2x", "1e", "1e+x", ".5", "0x1.8p1", "inf", "nan", "]1-2", "\t\n7",
};

static void listed(int way, const char *format, ...) {
    va_list list;
    va_start(list, format);
    SHOW(way == 0 ? vsscanf("5", format, list) : way == 1 ? vscanf(format, list) : vfscanf(stdin, format, list));
    va_end(list);
}

int main(void) {
    EACH(text, texts) EACH(format, formats) {
        uint64_t places[2][16] = {0}, again[2][16] = {0};
        int count = sscanf(texts[text], formats[format], places[0], places[1]);
        printf("%zu %s: %d %lx %lx", text, formats[format], count, places[0][0], places[1][0]);
        FILE *file = tmpfile();
        fputs(texts[text], file), rewind(file);
        count = fscanf(file, formats[format], again[0], again[1]);
        printf(" | %d %d at %ld %d\n", count, !memcmp(places, again, sizeof again), ftell(file), feof(file));
        fclose(file);
    }
    int number;
    char word[8], *first, *second;
    double real;
    SHOW(sscanf("key=a value", "%m[^=]=%3ms", &first, &second)), TEXT(first), TEXT(second);
    SHOW(scanf("%d%7s%i%lf", &number, word, &number, &real)), SHOW(number), TEXT(word), REAL(real);
    SHOW(scanf("%d", &number)), SHOW(scanf("%*[^\n]"));
    for (int way = 0; way < 3; way++) listed(way, "%d", &number), SHOW(number);
}
