/* With no main, the fuzzing harness is the entry point, and its data has exactly `size` bytes. */
// elsewhere: unproven
// unseen: parts/run_harness.c
// input: R\x01
#include <stddef.h>
#include <stdint.h>
#include "../pick.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2 || data[0] != 'R') return 0;
    size_t last = data[1];
    if (last + PICK(1, 2) > size) return 0;
    return data[last + 1] == '.'; // expect(BAD): shown overread
}
