/* The index leaves its field but not the struct. */
#include "../pick.h"

struct account { char name[8]; int is_admin; };
int main(void) {
    struct account user = {"", 0};
    for (int i = 0; i < PICK(12, 8); i++)
        user.name[i] = 'x'; // expect(BAD): shown overflow
    return user.is_admin;
}
