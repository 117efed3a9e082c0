// The problem that a member solves r-th from last adds r times its length to the total.
// Goes through these slots one by one, keeping the cheapest way to place each set of problems.
#include <array>
#include <cstdio>
#include <vector>

struct Placement {
    long long total = -1;  // no way is known
    std::array<int, 10> slot{};
};

int main() {
    int members, problems, caseNumber = 0;
    while (std::scanf("%d %d", &members, &problems) == 2 && members > 0) {
        std::vector<long long> brightness(members);
        for (auto &value : brightness) std::scanf("%lld", &value);
        std::vector<std::array<long long, 3>> length(problems);
        for (auto &row : length) {
            int steps;
            std::scanf("%d", &steps);
            while (steps--) {
                long long need, time;
                std::scanf("%lld %lld", &need, &time);
                for (int who = 0; who < members; who++)
                    if (brightness[who] >= need) row[who] = time;
            }
        }

        std::vector<Placement> best(1 << problems);
        best[0].total = 0;
        for (int slot = 0; slot < members * problems; slot++) {
            int who = slot / problems, rank = slot % problems + 1;
            for (int set = (1 << problems) - 1; set > 0; set--)
                for (int p = 0; p < problems; p++) {
                    const Placement &rest = best[set ^ 1 << p];
                    if (!(set >> p & 1) || !length[p][who] || rest.total < 0) continue;
                    long long total = rest.total + rank * length[p][who];
                    if (best[set].total >= 0 && best[set].total <= total) continue;
                    best[set] = {total, rest.slot};
                    best[set].slot[p] = slot;
                }
        }

        const auto &[total, slot] = best.back();
        long long hundredths = (200 * total + problems) / (2 * problems);
        std::printf("Case %d\n", ++caseNumber);
        std::printf("Average solution time = %lld.%02lld\n", hundredths / 100, hundredths % 100);
        for (int p = 0; p < problems; p++) {
            int who = slot[p] / problems;
            long long end = 0;
            for (int q = 0; q < problems; q++)
                if (slot[q] / problems == who && slot[q] >= slot[p]) end += length[q][who];
            std::printf("Problem %d is solved by member %d from %lld to %lld\n", p + 1, who + 1,
                        end - length[p][who], end);
        }
        std::puts("");
    }
}
