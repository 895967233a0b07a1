/* Each callback gets the struct that goes with it, though a join of the calls pairs them either way. */
// options: --summarise-calls
// elsewhere: unproven
// no sanitizer: `next_port` and `is_configured` are not defined

struct small { int count; };
struct large { int count, last; };
int next_port(void), is_configured(void);

static void count(void *state, int port) { ((struct small *)state)->count += port > 0; }

static void remember(void *state, int port) {
    unsigned hash = port;
    for (int round = 0; round < 500; round++) hash = hash * hash + (hash >> 7) + round;
    if (hash == 0x5eed) ((struct large *)state)->last = port;
}

static void each_port(void (*visit)(void *, int), void *state) {
    for (int port; (port = next_port()) >= 0;) visit(state, port);
}

#define SCAN(name, type, visit) static void name(void) { type state = {0}; each_port(visit, &state); }
SCAN(scan_a, struct small, count)
SCAN(scan_b, struct large, remember)
SCAN(scan_c, struct small, count)
SCAN(scan_d, struct large, remember)
SCAN(scan_e, struct small, count)
SCAN(scan_f, struct large, remember)
SCAN(scan_g, struct small, count)
SCAN(scan_h, struct large, remember)

int main(void) {
    for (unsigned hash = 1; hash != 0x5eed; hash = hash * 69069 + 1)
        if (!is_configured()) return 0;
    scan_a(), scan_b(), scan_c(), scan_d(), scan_e(), scan_f(), scan_g(), scan_h();
}
