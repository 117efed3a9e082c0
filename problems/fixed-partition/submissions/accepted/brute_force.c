// Tries all m^n ways to share out the problems. Each member takes the shortest first.
#include <stdio.h>

static int m, n, owner[10], best_owner[10];
static long long cost[10][3], best; // a cost of 0: the member is not bright enough

// Of two problems with one owner, the shorter delays the other by its own time.
static void share(int problem, long long total) {
    if (best >= 0 && total >= best) return;
    if (problem == n) {
        best = total;
        for (int i = 0; i < n; i++) best_owner[i] = owner[i];
        return;
    }
    for (int member = 0; member < m; member++) {
        long long own = cost[problem][member], added = own;
        if (own == 0) continue;
        for (int i = 0; i < problem; i++)
            if (owner[i] == member) added += cost[i][member] < own ? cost[i][member] : own;
        owner[problem] = member;
        share(problem + 1, total + added);
    }
}

int main(void) {
    for (int number = 1; scanf("%d %d", &m, &n) == 2 && m; number++) {
        long long brightness[3], s, t;
        for (int j = 0; j < m; j++) scanf("%lld", &brightness[j]);
        for (int i = 0, k; i < n; i++) {
            cost[i][0] = cost[i][1] = cost[i][2] = 0;
            for (scanf("%d", &k); k > 0; k--) {
                scanf("%lld %lld", &s, &t);
                for (int j = 0; j < m; j++)
                    if (s <= brightness[j]) cost[i][j] = t;
            }
        }
        best = -1;
        share(0, 0);

        printf("Case %d\nAverage solution time = %.2f\n", number, (double)best / n);
        for (int i = 0; i < n; i++) {
            int member = best_owner[i];
            long long own = cost[i][member], start = 0;
            for (int other = 0; other < n; other++) {
                long long time = cost[other][member];
                if (best_owner[other] == member && (time < own || (time == own && other < i)))
                    start += time;
            }
            printf("Problem %d is solved by member %d from %lld to %lld\n", i + 1, member + 1,
                   start, start + own);
        }
        putchar('\n');
    }
}
