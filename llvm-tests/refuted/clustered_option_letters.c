/* An option parser keeps an index into the current argument and resets it when it moves on, yet is said to read past an argument. */
// elsewhere: unproven
#include <stdio.h>
int main(int argc, char **argv)
{
    int word = 1, letter = 0;
    while (word < argc) {
        if (letter == 0) {
            if (argv[word][0] != '-') break;
            if (argv[word][1] == '-' && argv[word][2] == 0) { word++; break; }
            letter++;
        }
        switch (argv[word][letter]) {
        case 'q': case 'v':
            letter++;
            break;
        case 'o':
            if (argv[word][letter + 1] == 0) {
                if (++word == argc) return 2;
                puts(argv[word]);
            } else {
                puts(argv[word] + letter + 1);
            }
            word++;
            letter = 0;
            break;
        case 0:
            if (letter > 1) { word++; letter = 0; break; }
            return 2;
        default:
            return 2;
        }
    }
    return 0;
}
