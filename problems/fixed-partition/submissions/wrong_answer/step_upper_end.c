// Wrong: lets a step reach up to and including the next step's brightness.
#include <stdio.h>

struct problem {
    int steps, need[10], time[10];
} problems[10];
int team[3], m, n;

int duration(const struct problem *p, int brightness) {
    for (int i = 0; i < p->steps; i++)
        if (p->need[i] <= brightness &&
            (i + 1 == p->steps || brightness <= p->need[i + 1])) // the mistake: should be <
            return p->time[i];
    return 0;
}

// Reads the code as one digit in base m for each problem. Returns the total, or 0 if impossible.
int schedule(int code, int who[], int from[], int to[]) {
    int length[10], sum = 0;
    for (int i = 0; i < n; i++, code /= m) {
        who[i] = code % m;
        to[i] = length[i] = duration(&problems[i], team[who[i]]);
        if (!length[i]) return 0;
        for (int j = 0; j < i; j++)
            if (who[j] == who[i]) {
                if (length[j] <= length[i]) to[i] += length[j];
                else to[j] += length[i];
            }
    }
    for (int i = 0; i < n; i++) from[i] = to[i] - length[i], sum += to[i];
    return sum;
}

int main(void) {
    int cases = 0, who[10], from[10], to[10];
    while (scanf("%d%d", &m, &n) == 2 && m + n > 0) {
        int codes = 1, least = 0, chosen = 0;
        for (int j = 0; j < m; j++) scanf("%d", team + j);
        for (struct problem *p = problems; p < problems + n; p++, codes *= m) {
            scanf("%d", &p->steps);
            for (int i = 0; i < p->steps; i++) scanf("%d%d", p->need + i, p->time + i);
        }
        for (int code = 0; code < codes; code++) {
            int sum = schedule(code, who, from, to);
            if (sum && (!least || sum < least)) least = sum, chosen = code;
        }
        printf("Case %d\n", ++cases);
        printf("Average solution time = %.2f\n", schedule(chosen, who, from, to) / (double)n);
        for (int i = 0; i < n; i++)
            printf("Problem %d is solved by member %d from %d to %d\n", i + 1, who[i] + 1, from[i],
                   to[i]);
        puts("");
    }
    return 0;
}
