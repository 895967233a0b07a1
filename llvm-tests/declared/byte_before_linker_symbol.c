/* The last byte of an image is read just before a symbol of the linker script; it has no fault. */
// elsewhere: unproven
// no sanitizer: it needs a linker script
extern char image_end[];

int main(void) {
    return image_end[-1];
}
