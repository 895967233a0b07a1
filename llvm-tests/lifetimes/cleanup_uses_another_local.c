/* A cleanup function runs while every variable of its block is still there. */
struct writer { char *buffer; };

static void flush(struct writer *writer) { writer->buffer[3] = 0; }

int main(int argc, char **argv) {
    if (argc > 0) {
        char buffer[4];
        __attribute__((cleanup(flush))) struct writer writer = {buffer};
    }
    return 0;
}
