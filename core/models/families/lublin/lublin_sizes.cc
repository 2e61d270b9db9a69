// The sizes of lublin_jobs.h.

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/range.h"
#include "core/models/families/lublin/lublin_jobs.h"
#include "core/models/families/renewal/correction.h"
#include "core/stats/distributions/distribution.h"
#include "core/stats/distributions/numerics.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {
namespace {

constexpr double kMostLog2Size = 31;
// log2 1.5: a lower x would make a parallel job serial.
constexpr double kLeastLow = 0.585;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Interval {
  double Probability(const TwoStageUniform& x) const { return x.Cdf(to) - x.Cdf(from); }

  double from = 0;
  double to = 0;
};

// The values of x that give a range of sizes, when x is rounded and when it is not.
struct Origins {
  Origins(const SizeRange& range, uint32_t procs) {
    const uint32_t most = range.least + range.count - 1;
    plain = {portable::Log2(range.least - 0.5), portable::Log2(most + 0.5)};
    const double power = std::bit_width(range.least - 1);  // The first at or above the range.
    if (range.count == 1 && std::has_single_bit(range.least)) rounded = {power - 0.5, power + 0.5};
    if (range.least == procs) {
      plain.to = kInfinity;
      rounded = {power - 0.5, kInfinity};
    }
  }

  double Probability(const TwoStageUniform& x, double rounded_share) const {
    return rounded_share * rounded.Probability(x) + (1 - rounded_share) * plain.Probability(x);
  }

  Interval plain;
  Interval rounded;
};

// Every size of the machine, in order. Powers of two and the whole machine are ranges of their own.
std::vector<SizeRange> AllRanges(uint32_t procs) {
  std::vector<SizeRange> ranges;
  for (uint32_t power = 1; power < procs; power *= 2) {
    ranges.push_back({.least = power});
    for (const SizeRange& range : NarrowRanges(power + 1, std::min(2 * power, procs) - 1)) {
      ranges.push_back(range);
    }
  }
  ranges.push_back({.least = procs});
  return ranges;
}

// Maximises the likelihood over (low, middle, low_stage_share, rounded_share).
std::vector<double> FitParallel(const std::vector<std::pair<Origins, double>>& counts,
                                double high) {
  const auto cost = [&](const std::vector<double>& point) {
    if (point[0] < kLeastLow || point[1] < point[0] || point[1] > high) return kInfinity;
    if (std::min(point[2], point[3]) < 0 || std::max(point[2], point[3]) > 1) return kInfinity;
    const TwoStageUniform x(point[0], point[1], high, point[2]);
    double sum = 0;
    for (const auto& [origins, count] : counts) {
      constexpr double kStray = 1e-12;  // Lets a few jobs lie outside the model.
      sum -= count * portable::Log(origins.Probability(x, point[3]) + kStray);
    }
    return sum;
  };
  // The likelihood has a local maximum for about each place of the middle.
  constexpr int kStarts = 12;
  std::vector<double> best;
  for (int start = 0; start < kStarts; ++start) {
    const double middle = kLeastLow + (high - kLeastLow) * (start + 0.5) / kStarts;
    const std::vector<double> found = Minimize(cost, {kLeastLow, middle, 0.5, 0.5}, 0.25);
    if (best.empty() || cost(found) < cost(best)) best = found;
  }
  return best;
}

}  // namespace

Status CheckSizes(const v1::LublinSizes& sizes) {
  RETURN_IF_ERROR(CheckRange("serial_share", sizes.serial_share(), 0, 1));
  RETURN_IF_ERROR(
      CheckRange("power_of_two_share", sizes.power_of_two_share(), 0, 1 - sizes.serial_share()));
  RETURN_IF_ERROR(CheckRange("low", sizes.low(), 0, kMostLog2Size));
  RETURN_IF_ERROR(CheckRange("middle", sizes.middle(), sizes.low(), kMostLog2Size));
  RETURN_IF_ERROR(CheckRange("high", sizes.high(), sizes.middle(), kMostLog2Size));
  return CheckRange("low_stage_share", sizes.low_stage_share(), 0, 1);
}

std::vector<SizeRange> TabulateSizes(const v1::LublinSizes& sizes, uint32_t procs) {
  const TwoStageUniform x(sizes.low(), sizes.middle(), sizes.high(), sizes.low_stage_share());
  const double parallel = 1 - sizes.serial_share();
  const double rounded_share = parallel > 0 ? sizes.power_of_two_share() / parallel : 0;
  std::vector<SizeRange> ranges = AllRanges(procs);
  for (SizeRange& range : ranges) {
    range.weight = parallel * Origins(range, procs).Probability(x, rounded_share);
  }
  ranges.front().weight += sizes.serial_share();
  std::erase_if(ranges, [](const SizeRange& range) { return range.weight <= 0; });
  return ranges;
}

void FitSizes(const Trace& jobs, v1::LublinSizes& sizes) {
  const std::vector<SizeRange> ranges = AllRanges(jobs.procs);
  const auto index_of = [&](uint32_t size) {
    return std::ranges::upper_bound(ranges, size, {}, &SizeRange::least) - ranges.begin() - 1;
  };
  std::vector<double> shares(ranges.size());
  for (const uint32_t size : jobs.size) ++shares[index_of(size)];
  for (double& share : shares) share /= static_cast<double>(jobs.jobs());
  sizes.set_serial_share(shares.front());

  std::vector<std::pair<Origins, double>> parallel;
  for (size_t i = 1; i < ranges.size(); ++i) {
    if (shares[i] > 0) parallel.emplace_back(Origins(ranges[i], jobs.procs), shares[i]);
  }
  if (!parallel.empty()) {
    sizes.set_high(std::min(portable::Log2(std::ranges::max(jobs.size)), kMostLog2Size));
    const std::vector<double> best = FitParallel(parallel, sizes.high());
    sizes.set_low(best[0]);
    sizes.set_middle(best[1]);
    sizes.set_low_stage_share(best[2]);
    sizes.set_power_of_two_share(best[3] * (1 - sizes.serial_share()));
  }

  for (const SizeRange& range : TabulateSizes(sizes, jobs.procs)) {
    shares[index_of(range.least)] -= range.weight;
  }
  double difference = 0;
  for (const double excess : shares) {
    difference += excess;
    sizes.set_ks(std::max(sizes.ks(), std::abs(difference)));
  }
}

void ResizeSizes(uint32_t from_procs, uint32_t to_procs, v1::LublinSizes& sizes) {
  const double shift = portable::Log2(static_cast<double>(to_procs) / from_procs);
  sizes.set_high(std::max(sizes.high() + shift, 0.0));
  sizes.set_low(std::min(sizes.low(), sizes.high()));
  sizes.set_middle(std::max(sizes.middle() + shift, sizes.low()));
}

}  // namespace jobcast
