/* The table has a row for a fourth mode, but only the library sets one, and nothing here tests for more than it sets. */
// elsewhere: unproven
// no sanitizer: a library without a caller
struct coder { unsigned mode; };
static const int levels[4] = {0, 1, 4, 5};
static const int steps[5] = {7, 9, 12, 16, 21};

void set_mode(struct coder *coder, unsigned mode) { coder->mode = mode % 3; }

int step_of(const struct coder *coder) { return steps[levels[coder->mode & 3]]; }
