/* Definitions that replace the weak ones of another file. */
int slot_count = 8;
int last_slot(void) { return 8; }
