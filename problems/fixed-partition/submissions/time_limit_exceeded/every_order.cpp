// Too slow: tries every queue for every member, not seeing that the shortest should go first.
// For 3 members and 10 problems that is 240 million schedules.
#include <cstdio>

struct Job {
    int member, from, to;
};
struct Schedule {
    Job jobs[10];
    int total;
} current, best;
int m, n, takes[10][3];

void extend(int member, int clock, int unsolved, int total) {
    if (!unsolved) {
        current.total = total;
        if (!best.total || total < best.total) best = current;
        return;
    }
    for (int p = 0; p < n; p++)
        if (unsolved >> p & 1 && takes[p][member]) {
            int end = clock + takes[p][member];
            current.jobs[p] = {member + 1, clock, end};
            extend(member, end, unsolved ^ 1 << p, total + end);
        }
    if (member + 1 < m) extend(member + 1, 0, unsolved, total);
}

int nextInt() {
    int value = 0;
    std::scanf("%d", &value);
    return value;
}

int main() {
    for (int number = 1; (m = nextInt()) > 0; number++) {
        n = nextInt();
        int brightness[3] = {};
        for (int j = 0; j < m; j++) brightness[j] = nextInt();
        for (int p = 0; p < n; p++) {
            for (int &time : takes[p]) time = 0;
            for (int k = nextInt(); k; k--) {
                int s = nextInt(), t = nextInt();
                for (int j = 0; j < m; j++) takes[p][j] = brightness[j] < s ? takes[p][j] : t;
            }
        }
        best = {};
        extend(0, 0, (1 << n) - 1, 0);
        std::printf("Case %d\nAverage solution time = %.2f\n", number, double(best.total) / n);
        for (int p = 0; p < n; p++) {
            auto [member, from, to] = best.jobs[p];
            std::printf("Problem %d is solved by member %d from %d to %d\n", p + 1, member, from, to);
        }
        std::putchar('\n');
    }
}
