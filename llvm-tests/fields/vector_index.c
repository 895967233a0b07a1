/* A subscript of a vector variable is a memory access in GCC, and an insertelement with no check in bitcode. */
typedef int v4 __attribute__((vector_size(16)));
int main(int argc, char **argv) {
    v4 v = {0};
#ifdef BAD
    v[argc + 3] = 1; // expect(BAD): definite overflow
#else
    v[argc & 3] = 1;
#endif
    return v[0];
}
