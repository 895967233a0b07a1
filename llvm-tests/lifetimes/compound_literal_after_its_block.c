/* A compound literal lives as long as the block around it. */
#include "../pick.h"

int main(int argc, char **argv) {
    int *limits = (int[]){1, 2};
    if (argc > 0) {
        limits = PICK(((int[]){3, 4}), limits);
    }
    return limits[1]; // expect(BAD): definite use-after-free
}
