// Wrong: gives each member the fastest step that they reach. It must be the last.
#include <algorithm>
#include <cstdio>
#include <utility>
#include <vector>

using Queue = std::vector<std::pair<int, int>>;  // (time, problem), shortest first

int m, n, fastest[10][3];
long best;
std::vector<Queue> queues, bestQueues;

void deal(int problem) {
    if (problem == n) {
        long sum = 0;
        for (const Queue &queue : queues)
            for (size_t i = 0; i < queue.size(); i++) sum += queue[i].first * (queue.size() - i);
        if (bestQueues.empty() || sum < best) best = sum, bestQueues = queues;
        return;
    }
    for (int j = 0; j < m; j++) {
        if (!fastest[problem][j]) continue;
        Queue &queue = queues[j];
        std::pair<int, int> entry{fastest[problem][j], problem};
        queue.insert(std::lower_bound(queue.begin(), queue.end(), entry), entry);
        deal(problem + 1);
        queue.erase(std::find(queue.begin(), queue.end(), entry));
    }
}

int main() {
    for (int c = 1; std::scanf("%d%d", &m, &n) == 2 && n; c++) {
        int bright[3], k, s, t, who[10], end[10];
        for (int j = 0; j < m; j++) std::scanf("%d", bright + j);
        for (int i = 0; i < n; i++) {
            std::fill_n(fastest[i], 3, 0);
            std::scanf("%d", &k);
            while (k-- && std::scanf("%d%d", &s, &t) == 2)
                for (int j = 0; j < m; j++)
                    if (s <= bright[j] && (!fastest[i][j] || t < fastest[i][j]))  // the mistake
                        fastest[i][j] = t;
        }
        queues.assign(m, {});
        bestQueues.clear();
        deal(0);
        for (int j = 0; j < m; j++) {
            int now = 0;
            for (auto [time, i] : bestQueues[j]) who[i] = j, end[i] = now += time;
        }
        std::printf("Case %d\nAverage solution time = %.2f\n", c, 1.0 * best / n);
        for (int i = 0; i < n; i++)
            std::printf("Problem %d is solved by member %d from %d to %d\n", i + 1, who[i] + 1,
                        end[i] - fastest[i][who[i]], end[i]);
        std::printf("\n");
    }
}
