/* The mask leaves room for eight levels, but only the library sets one. Nothing here tests for a level that it never sets. */
// elsewhere: unproven
// no sanitizer: a library without a caller
struct coder { unsigned mode; };
static const int steps[5] = {7, 9, 12, 16, 21};

void set_level(struct coder *coder, unsigned level) { coder->mode = level % 5; }

int step_of(const struct coder *coder) { return steps[coder->mode & 7]; }
