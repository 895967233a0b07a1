/* A double that is tested or constant prints no long text. */
// elsewhere: unproven
#include <stdio.h>
#include <stdlib.h>

static int is_small(double value) { return value > -1000 && value < 1000; }

int main(int argc, char **argv) {
    char text[32];
    sprintf(text, "%f", 0.5);
    sprintf(text, "%f", atof("2.5"));
    double value = atof(argv[0]);
    if (is_small(value)) sprintf(text, "%f", value);
    return 0;
}
