/* A Gomocup engine that answers at once with a random empty point, so that a match between two of
 * them measures the runner. Its games depend only on its argument, a seed, and on its opponent. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 15 };

int main(int argc, char **argv) {
    char line[256], taken[SIDE][SIDE] = {{0}};
    unsigned x, y;
    srand(argc > 1 ? (unsigned)atoi(argv[1]) : 1);
    while (fgets(line, sizeof line, stdin) && strncmp(line, "END", 3) != 0) {
        int is_turn = sscanf(line, "TURN %u,%u", &x, &y) == 2;
        if (is_turn || sscanf(line, "%u,%u", &x, &y) == 2) {
            taken[x % SIDE][y % SIDE] = 1;
        }
        if (is_turn || strncmp(line, "BEGIN", 5) == 0 || strncmp(line, "DONE", 4) == 0) {
            do {
                x = (unsigned)rand() % SIDE;
                y = (unsigned)rand() % SIDE;
            } while (taken[x][y]);
            taken[x][y] = 1;
            printf("%u,%u\n", x, y);
        } else if (strstr(line, "START")) {
            memset(taken, 0, sizeof taken);
            puts("OK");
        } else if (strncmp(line, "ABOUT", 5) == 0) {
            puts("name=\"instant\", version=\"1\"");
        }
        fflush(stdout);
    }
    return 0;
}
