/* A small object's type tag keeps it out of the big object's branch, but once a thread can reach it that branch is called a definite overread. */
// elsewhere: unproven
#include <pthread.h>
#include <stddef.h>
struct shape { int tag; };
struct dot { struct shape head; int x; };
struct box { struct shape head; int x, y, wide, high; };
static struct shape *registered;
static void *watch(void *unused) { return registered ? unused : NULL; }
static int height(const struct shape *s) { return s->tag == 2 ? ((const struct box *)s)->high : 0; }
int main(void)
{
    struct dot d = { { 1 }, 0 };
    pthread_t helper;
    registered = &d.head;
    if (pthread_create(&helper, NULL, watch, NULL)) return 1;
    pthread_join(helper, NULL);
    return height(&d.head);
}
