// The baseline for the whole command: lublin99-whole as one would write it with <random> and
// printf.
//
//   jobcast_bench_plain JOBS

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>

namespace {

constexpr double kSlotS = 1800;

std::array<double, 48> SlotWeights() {
  std::array<double, 48> weights{};
  for (int i = 11; i <= 58; ++i)
    weights[(i - 1) % 48] = std::pow(i, 7.1737) * std::exp(-i / 3.9631);
  const double mean = std::accumulate(weights.begin(), weights.end(), 0.0) / 48;
  for (double& weight : weights) weight /= mean;
  return weights;
}

}  // namespace

int main(int argc, char** argv) {
  const long jobs = argc == 2 ? std::atol(argv[1]) : 0;
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  std::gamma_distribution<double> short_runtime(4.2, 0.94);
  std::gamma_distribution<double> long_runtime(312, 0.03);
  std::gamma_distribution<double> gap(10.2303 * 1.0225, 0.4871);
  const std::array<double, 48> weights = SlotWeights();
  long slot = 0;
  double spent = 0;  // Virtual seconds into the slot.

  for (long job = 1; job <= jobs; ++job) {
    long size = 1;
    if (const double kind = uniform(random); kind > 0.244) {
      const double x =
          uniform(random) < 0.86 ? 0.8 + 3.7 * uniform(random) : 4.5 + 2.5 * uniform(random);
      size = std::lround(std::exp2(kind <= 0.244 + 0.576 ? std::round(x) : x));
    }
    const double p_short = std::clamp(-0.0054 * static_cast<double>(size) + 0.78, 0.0, 1.0);
    double log_runtime = 0;
    do {
      log_runtime = uniform(random) < p_short ? short_runtime(random) : long_runtime(random);
    } while (log_runtime > 12);
    double log_gap = 0;
    do {
      log_gap = gap(random);
    } while (log_gap > 13);
    for (spent += std::exp(log_gap); spent >= weights[slot % 48] * kSlotS; ++slot) {
      spent -= weights[slot % 48] * kSlotS;
    }
    const auto submit_s =
        static_cast<long>(static_cast<double>(slot) * kSlotS + spent / weights[slot % 48]);
    std::printf("%ld %ld -1 %ld %ld -1 -1 -1 -1 -1 1 -1 -1 -1 -1 -1 -1 -1\n", job, submit_s,
                static_cast<long>(std::exp(log_runtime)), size);
  }
}
