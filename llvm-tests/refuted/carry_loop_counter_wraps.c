/* Library mode: a carry loop ends within a few digits, but its int counter is assumed to wrap negative and the read is called a definite underread. */
// no sanitizer: a library without a caller
// elsewhere: unproven
struct total { long id; unsigned short digits[6]; unsigned wide, high; };
static int scale_add(unsigned short *sum, int have, const unsigned short *term, int count, unsigned short by)
{
    unsigned spill = 0;
    int at = 0;
    if (by == 0 || count <= 0) return have;
    while (at < count || spill > 0) {
        if (at < have) spill += sum[at];
        if (at < count) spill += (unsigned)term[at] * by;
        sum[at++] = (unsigned short)spill;
        spill >>= 16;
    }
    return at > have ? at : have;
}
int area(struct total *t)
{
    static unsigned short row[3] = { 1, 2, 3 };
    static volatile int used = 3;
    return scale_add(t->digits, 0, row, used, (unsigned short)t->high);
}
