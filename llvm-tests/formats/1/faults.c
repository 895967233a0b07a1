/* One fault in each kind of buffer that has a name of its own in a fingerprint. */
#include <stdlib.h>
#include <string.h>
struct user { char name[8]; int id; };
struct note { int id; char text[4]; };
static int cells[3][4];

void member(void) { struct user user; strcpy(user.name, "a long name"); }
void trailing(void) { struct note note; strcpy(note.text, "a long text"); }
void matrix(void) { cells[2][4] = 1; }
void heap(void) { char *block = malloc(4); if (block) block[4] = 0; }
void literal(void) { memset((char[4]){0}, 0, 5); }
void before(void) { char line[4]; line[-1] = 0; }
#ifdef CONFIGURED
void configured(void) { char line[4]; line[4] = 0; }
#endif
