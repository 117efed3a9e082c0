// The Hungarian algorithm on the full table of programs against (region, place from the end).
#include <limits.h>
#include <stdio.h>

enum { REGIONS = 10, PROGRAMS = 50, COLUMNS = REGIONS * PROGRAMS };

static int m, n, holder[COLUMNS]; // -1: the column is free
static long long runtime[PROGRAMS][REGIONS], toll[COLUMNS];

static long long price(int program, int column) {
    return (column % n + 1) * runtime[program][column / n] + toll[column];
}

static void place(int newcomer) {
    long long distance[COLUMNS], base = 0;
    int via[COLUMNS], done[COLUMNS] = {0}, at = -1;
    for (int c = 0; c < m * n; c++) distance[c] = LLONG_MAX;
    for (int program = newcomer; program >= 0;) {
        int nearest = -1;
        for (int c = 0; c < m * n; c++) {
            if (done[c]) continue;
            if (runtime[program][c / n] && base + price(program, c) < distance[c])
                distance[c] = base + price(program, c), via[c] = at;
            if (nearest < 0 || distance[c] < distance[nearest]) nearest = c;
        }
        done[at = nearest] = 1;
        program = holder[at];
        if (program >= 0) base = distance[at] - price(program, at);
    }
    for (int c = 0; c < m * n; c++)
        if (done[c]) toll[c] += distance[at] - distance[c];
    for (; via[at] >= 0; at = via[at]) holder[at] = holder[via[at]];
    holder[at] = newcomer;
}

int main(void) {
    int number = 0;
    while (scanf("%d %d", &m, &n) == 2 && m != 0) {
        long long size[REGIONS], end[PROGRAMS], sum = 0, clock = 0, s, t;
        int region[PROGRAMS], k;
        for (int r = 0; r < m; r++) scanf("%lld", size + r);
        for (int c = 0; c < m * n; c++) holder[c] = -1, toll[c] = 0;
        for (int p = 0; p < n && scanf("%d", &k) == 1; p++) {
            for (int r = 0; r < m; r++) runtime[p][r] = 0;
            while (k-- > 0 && scanf("%lld %lld", &s, &t) == 2)
                for (int r = 0; r < m; r++)
                    if (size[r] >= s) runtime[p][r] = t;
            place(p);
        }
        for (int c = m * n - 1; c >= 0; c--) {
            int p = holder[c];
            if (p >= 0) {
                region[p] = c / n;
                sum += end[p] = clock += runtime[p][region[p]];
            }
            if (c % n == 0) clock = 0;
        }
        printf("Case %d\nAverage turnaround time = %.2f\n", ++number, (double)sum / n);
        for (int p = 0; p < n; p++)
            printf("Program %d runs in region %d from %lld to %lld\n", p + 1, region[p] + 1,
                   end[p] - runtime[p][region[p]], end[p]);
        printf("\n");
    }
    return 0;
}
