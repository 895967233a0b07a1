/* Each name that listxattr gives is terminated. A value from getxattr need not be. */
// elsewhere: unproven
// no sanitizer: the fault needs a file with attributes
#include <string.h>
#include <sys/xattr.h>

int main(void) {
    char names[64], value[16];
    if (listxattr(".", names, sizeof names) <= 0) return 0;
    if (getxattr(".", names, value, sizeof value) <= 0) return 0;
    return strlen(value); // expect: possible unterminated-string
}
