// Wrong: moves one program at a time while that helps. Some gains need two to move at once.
#include <algorithm>
#include <cstdio>
#include <vector>

struct Program {
    std::vector<long> time;  // in each region; 0 where it does not fit
    int region = 0;
};
std::vector<Program> programs;

// What the program adds to the total by running in that region.
long burden(const Program &program, int region) {
    long sum = program.time[region];
    for (const Program &other : programs)
        if (&other != &program && other.region == region)
            sum += std::min(other.time[region], program.time[region]);
    return sum;
}

long start(const Program &program) {
    long sum = 0, own = program.time[program.region];
    for (const Program &other : programs) {
        long time = other.time[other.region];
        if (other.region == program.region && (time == own ? &other < &program : time < own))
            sum += time;
    }
    return sum;
}

int main() {
    for (int test = 1, m, n; std::scanf("%d %d", &m, &n) == 2 && m; ++test) {
        std::vector<long> sizes(m);
        for (long &size : sizes) std::scanf("%ld", &size);
        programs.assign(n, {std::vector<long>(m)});
        for (Program &program : programs) {
            long k, s, t;
            for (std::scanf("%ld", &k); k-- && std::scanf("%ld %ld", &s, &t) == 2;)
                for (int r = 0; r < m; ++r)
                    if (s <= sizes[r]) program.time[r] = t, program.region = r;
        }
        for (bool moved = true; moved;) {
            moved = false;
            for (Program &program : programs)
                for (int r = 0; r < m; ++r)
                    if (program.time[r] && burden(program, r) < burden(program, program.region))
                        program.region = r, moved = true;
        }
        double sum = 0;
        for (const Program &program : programs) sum += start(program) + program.time[program.region];
        std::printf("Case %d\nAverage turnaround time = %.2f\n", test, sum / n);
        for (int i = 0; i < n; ++i) {
            const Program &p = programs[i];
            std::printf("Program %d runs in region %d from %ld to %ld\n", i + 1, p.region + 1,
                        start(p), start(p) + p.time[p.region]);
        }
        std::printf("\n");
    }
}
