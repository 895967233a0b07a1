/* These counts are of pixels, bits and records, so they do not say how many bytes the pointer has. */
// elsewhere: unproven
// no sanitizer: a library without a caller
#include <stddef.h>

unsigned sum_green(const unsigned char *pixels, size_t pixel_count) {
    unsigned sum = 0;
    for (size_t i = 0; i < pixel_count; i++) sum += pixels[3 * i + 1];
    return sum;
}

unsigned ones(const unsigned char *bits, size_t bit_length) {
    unsigned sum = 0;
    for (size_t i = 0; i < bit_length; i++) sum += bits[i / 8] >> i % 8 & 1;
    return sum;
}

unsigned sum_tags(const void *records, size_t size, size_t count) {
    unsigned sum = 0;
    for (size_t i = 0; size && i < count; i++) sum += ((const unsigned char *)records)[i * size];
    return sum;
}
