// Too slow: counts through all m^n assignments, like an odometer. That is up to 10^50.
#include <stdio.h>
#include <string.h>

int m, n, t[50][10], wheel[50], kept[50];

int end_of(int p, const int in[]) {
    int r = in[p], end = 0;
    for (int q = 0; q < n; q++)
        if (in[q] == r && t[q][r] * 64 + q <= t[p][r] * 64 + p) end += t[q][r];
    return end;
}

// Turns one wheel to the next region that fits. Returns whether it went past the last.
int turn(int p) {
    int before = wheel[p];
    do wheel[p] = (wheel[p] + 1) % m;
    while (!t[p][wheel[p]]);
    return wheel[p] <= before;
}

int main(void) {
    for (int c = 1; scanf("%d%d", &m, &n) == 2 && n; c++) {
        int size[10], k, s, time, least = 0, p;
        memset(t, 0, sizeof t);
        for (int r = 0; r < m; r++) scanf("%d", &size[r]);
        for (p = 0; p < n; p++) {
            for (scanf("%d", &k); k-- && scanf("%d%d", &s, &time) == 2;)
                for (int r = 0; r < m; r++)
                    if (s <= size[r]) t[p][r] = time;
            wheel[p] = m - 1;
            turn(p);
        }
        do {
            int sum = 0;
            for (p = 0; p < n; p++) sum += end_of(p, wheel);
            if (!least || sum < least) least = sum, memcpy(kept, wheel, sizeof kept);
            for (p = 0; p < n && turn(p);) p++;
        } while (p < n);
        printf("Case %d\nAverage turnaround time = %.2f\n", c, least / (double)n);
        for (p = 0; p < n; p++)
            printf("Program %d runs in region %d from %d to %d\n", p + 1, kept[p] + 1,
                   end_of(p, kept) - t[p][kept[p]], end_of(p, kept));
        puts("");
    }
}
