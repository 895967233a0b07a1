/* The count has to fit the vector, and each length its buffer. */
#include <sys/uio.h>

int main(void) {
    char head[4] = "abc", body[8] = "defghij";
    struct iovec pieces[] = {{head, sizeof head}, {body, sizeof body}};
#ifdef LONG
    pieces[1].iov_len++;
    writev(1, pieces, 2); // expect(LONG): definite overread
#elif defined MANY
    writev(1, pieces, 3); // expect(MANY): shown overread
#else
    writev(1, pieces, 2);
#endif
    return 0;
}
