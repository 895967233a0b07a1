#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int main(void) {
    uint8_t raw[512];
    size_t size = fread(raw, 1, sizeof raw, stdin);
    uint8_t *exact = malloc(size);
    return exact && LLVMFuzzerTestOneInput(memcpy(exact, raw, size), size);
}
