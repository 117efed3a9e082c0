// Wrong: marks what a member cannot solve with a time just above the longest. A problem that
// waits in a queue costs more than that, so the impossible starts to look cheap.
#include <stdio.h>
#include <string.h>

#define INFINITE 10001 // the mistake

static int members, count, minutes[3][10], memo[3][1024], choice[3][1024];
static int solver[10], finish[10];

// Schedules a set of problems on one member, shortest first, and returns their total.
static int work(int member, int part) {
    int clock = 0, sum = 0;
    while (part) {
        int next = -1;
        for (int p = 0; p < count; p++)
            if (part >> p & 1 && (next < 0 || minutes[member][p] < minutes[member][next])) next = p;
        solver[next] = member;
        sum += finish[next] = clock += minutes[member][next];
        part ^= 1 << next;
    }
    return sum;
}

// The least total for a set of problems, using the members from `member` on.
static int least(int member, int set) {
    if (memo[member][set]) return memo[member][set];
    int best = work(member, choice[member][set] = set);
    for (int rest = set; rest && member + 1 < members; rest = (rest - 1) & set) {
        int sum = work(member, set ^ rest) + least(member + 1, rest);
        if (sum < best) best = sum, choice[member][set] = set ^ rest;
    }
    return memo[member][set] = best;
}

int main(void) {
    for (int test = 1; scanf("%d %d", &members, &count) == 2 && members; test++) {
        int level[3], steps, need, time, set = (1 << count) - 1;
        for (int i = 0; i < members; i++) scanf("%d", &level[i]);
        for (int p = 0; p < count && scanf("%d", &steps) == 1; p++)
            for (int step = 0; step < steps && scanf("%d %d", &need, &time) == 2; step++)
                for (int i = 0; i < members; i++)
                    if (level[i] >= need) minutes[i][p] = time;
                    else if (step == 0) minutes[i][p] = INFINITE;

        memset(memo, 0, sizeof memo);
        printf("Case %d\nAverage solution time = %.2f\n", test, least(0, set) * 1.0 / count);
        for (int i = 0; set; i++) {
            work(i, choice[i][set]);
            set ^= choice[i][set];
        }
        for (int p = 0; p < count; p++)
            printf("Problem %d is solved by member %d from %d to %d\n", p + 1, solver[p] + 1,
                   finish[p] - minutes[solver[p]][p], finish[p]);
        printf("\n");
    }
}
