#include "show.h"

extern char *gets(char *);
extern int _IO_getc(FILE *), _IO_putc(int, FILE *);

static const char *modes[] = {"r", "r+", "w", "w+", "a", "a+", "wx", "z"};
static int (*const getters[])(FILE *) = {fgetc, getc, fgetc_unlocked, getc_unlocked, _IO_getc, __uflow};
static int (*const putters[])(int, FILE *) = {fputc, putc, fputc_unlocked, putc_unlocked, _IO_putc};

#define STATE(file) printf("%d: at %ld, end %d, error %d\n", __LINE__, ftell(file), feof(file), ferror(file))

static void show_file(const char *name) {
    char text[64];
    FILE *file = fopen64(name, "r");
    dump(text, fread(text, 1, sizeof text, file)), fclose(file);
}

static void open_in_each_mode(void) {
    EACH(index, modes) {
        FILE *file = fopen("scratch", "w");
        fputs("abcdef", file), fclose(file);
        TEXT(modes[index]), TRY(!(file = fopen("scratch", modes[index])));
        if (!file) continue;
        STATE(file), SHOW(fgetc(file)), STATE(file), clearerr(file);
        SHOW(fseek(file, 2, SEEK_SET)), SHOW(fputs("XY", file) < 0), SHOW(fflush(file)), STATE(file);
        SHOW(fseeko(file, 2, SEEK_END)), SHOW(fwrite("12", 2, 1, file)), fclose(file), show_file("scratch");
    }
    TRY(!fopen("missing", "r")), TRY(!fopen("", "w")), TRY(!fdopen(-1, "r")), TRY(!fdopen(0, "w"));
}

static void read_data(FILE *file) {
    char text[32], *line = NULL;
    size_t room = 0;
    EACH(index, getters) SHOW(getters[index](file));
    SHOW(ungetc('w', file)), SHOW(ungetc('!', file)), STATE(file), SHOW(ungetc(EOF, file));
    TEXT(fgets(text, 4, file)), TEXT(fgets(text, 1, file)), TEXT(fgets_unlocked(text, 32, file)), STATE(file);
    SHOW(ungetc(0x1e9, file)), SHOW(fgetc(file)), SHOW(ungetc('5', file)), SHOW(fscanf(file, "%[0-9]", text)), TEXT(text);
    SHOW(ungetc('x', file)), SHOW(fscanf(file, "%[0-9]", text)), SHOW(fread_unlocked(text, 3, 9, file)), dump(text, 12), STATE(file);
    SHOW(ungetc('y', file)), STATE(file), SHOW(fseeko64(file, -2, SEEK_CUR)), SHOW(ftello(file)), SHOW(fgetc(file));
    TRY(fseek(file, -1, SEEK_SET)), TRY(fseek(file, 0, 9)), rewind(file), SHOW(fread(text, 0, 1, file));
    SHOW(getdelim(&line, &room, ',', file)), TEXT(line), SHOW(room), SHOW(__getdelim(&line, &room, 'r', file));
    for (room = 2, line = malloc(room); getline(&line, &room, file) > 0;) TEXT(line), SHOW(room);
    SHOW(feof_unlocked(file)), SHOW(ferror_unlocked(file)), clearerr_unlocked(file), SHOW(ftello64(file)), STATE(file);
    SHOW(fclose(file));
}

int main(void) {
    static char buffer[BUFSIZ], memory[] = "one\ntwo,three\n\nfour 44 4.5";
    char text[64];
    SHOW(setvbuf(stdout, NULL, _IOLBF, 0)), SHOW(setvbuf(stderr, NULL, 7, 0)), setlinebuf(stderr), setbuf(stdin, buffer);
    open_in_each_mode();
    read_data(fopen("data", "rb"));
    read_data(fmemopen(memory, strlen(memory), "r"));
    FILE *file = tmpfile64();
    flockfile(file);
    EACH(index, putters) SHOW(putters[index](0x141 + index, file));
    funlockfile(file);
    SHOW(__overflow(file, '!')), SHOW(fputs_unlocked("", file) < 0), SHOW(fwrite_unlocked("abcd", 2, 2, file));
    SHOW(fflush_unlocked(file)), SHOW(fflush(NULL)), rewind(file), TEXT(fgets(text, 64, file));
    SHOW(getchar()), SHOW(getchar_unlocked()), TEXT(gets(text)), SHOW(fileno(stdin)), SHOW(fileno_unlocked(stderr));
    SHOW(freopen("data", "r", stdin) == stdin), TEXT(gets(text)), SHOW(!freopen64("missing", "r", file));
    SHOW(putchar('a')), SHOW(putchar_unlocked('\n')), SHOW(puts("line"));
}
