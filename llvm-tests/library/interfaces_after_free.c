/* The list of interfaces lives until freeifaddrs. */
#include <ifaddrs.h>

int main(void) {
    struct ifaddrs *first;
    if (getifaddrs(&first) || !first) return 1;
    int flags = first->ifa_flags;
    freeifaddrs(first);
#ifdef BAD
    flags = first->ifa_flags; // expect(BAD): shown use-after-free
#endif
    return flags;
}
