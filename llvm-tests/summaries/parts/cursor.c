/* Data that the analysis does not see. Only the sanitizers link it. */
extern int level;
int *cursor = &level;
