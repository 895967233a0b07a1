/* One expression in two forms: the faulty one under -DBAD, and otherwise the correct one. */
#ifdef BAD
#define PICK(bad, good) (bad)
#else
#define PICK(bad, good) (good)
#endif
