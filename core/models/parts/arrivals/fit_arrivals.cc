#include "core/models/parts/arrivals/fit_arrivals.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

#include "core/models/families/lublin/lublin_arrivals.h"
#include "core/models/parts/arrivals/weekly_cycle.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/arrivals.pb.h"

namespace jobcast {
namespace {

// Gaps fall in 16 bins to a doubling, from 2^-8 s to 2^31 s; bin 0 holds what is shorter. Whole
// gaps under 32 s thus stay exact, and the rest within 6%.
constexpr int kMantissaShift = 48;
constexpr double kShortestS = 0x1p-8;
constexpr size_t kBins = 39 * 16 + 1;

uint64_t LeadingBits(double value) { return std::bit_cast<uint64_t>(value) >> kMantissaShift; }

size_t BinOf(double gap_s) {
  if (gap_s < kShortestS) return 0;
  return std::min(LeadingBits(gap_s) - LeadingBits(kShortestS) + 1, kBins - 1);
}

double LeastOf(size_t bin) {
  return bin == 0 ? 0
                  : std::bit_cast<double>((LeadingBits(kShortestS) + bin - 1) << kMantissaShift);
}

void AddBin(double least_s, double most_s, double weight, v1::ArrivalsModel& stored) {
  stored.add_least_s(least_s);
  stored.add_most_s(most_s);
  stored.add_weights(weight);
}

// The log's own gaps, as the stored cycle's virtual time measures them.
Status TabulateLog(const Trace& trace, v1::ArrivalsModel& stored) {
  ASSIGN_OR_RETURN(
      const WeeklyCycle cycle,
      WeeklyCycle::Make({stored.cycle().data(), static_cast<size_t>(stored.cycle_size())},
                        trace.calendar));
  struct Bin {
    double least_s = kLargestValue;
    double most_s = 0;
    double count = 0;
  };
  std::vector<Bin> bins(kBins);
  for (size_t i = 1; i < trace.jobs(); ++i) {
    const double gap_s = std::min<double>(
        cycle.Between(trace.submit_time[i - 1], trace.submit_time[i]), kLargestValue);
    Bin& bin = bins[BinOf(gap_s)];
    bin = {std::min(bin.least_s, gap_s), std::max(bin.most_s, gap_s), bin.count + 1};
  }
  for (const Bin& bin : bins) {
    if (bin.count > 0) AddBin(bin.least_s, bin.most_s, bin.count, stored);
  }
  return OkStatus();
}

void TabulateCdf(const std::function<double(double)>& cdf, v1::ArrivalsModel& stored) {
  double below = 0;
  for (size_t bin = 0; bin < kBins; ++bin) {
    const double within = cdf(LeastOf(bin + 1)) - below;
    if (within > 1e-12) AddBin(LeastOf(bin), LeastOf(bin + 1), within, stored);
    below += within;
  }
}

void ScaleToMean(double mean_gap_s, v1::ArrivalsModel& stored) {
  double weight = 0;
  double sum_s = 0;
  for (int i = 0; i < stored.weights_size(); ++i) {
    weight += stored.weights(i);
    sum_s += stored.weights(i) * (stored.least_s(i) + stored.most_s(i)) / 2;
  }
  const double scale = mean_gap_s * weight / sum_s;
  for (auto* ends : {stored.mutable_least_s(), stored.mutable_most_s()}) {
    for (double& gap_s : *ends) gap_s = std::min<double>(gap_s * scale, kLargestValue);
  }
}

}  // namespace

OptionSpec ArrivalsOption(const std::string& usual) {
  OptionSpec option{kArrivalsOption,
                    usual,
                    "Submit times: a Poisson process, the log's gaps in any order, those gaps on "
                    "the log's weekly cycle, or Lublin's gaps and daily cycle",
                    {"poisson", "gaps", "weekly", "lublin"}};
  if (usual == kOwnArrivals) {
    option.help = "Submit times: the family's own, or as in the markov family";
    option.choices.insert(option.choices.begin(), usual);
  }
  return option;
}

Status FitArrivals(const Trace& trace, const std::string& kind, v1::ArrivalsModel& stored) {
  if (kind == "lublin") {
    FitLublinArrivals(trace, stored);
    return OkStatus();
  }
  const double mean_gap_s =
      static_cast<double>(trace.SpanS()) / static_cast<double>(trace.jobs() - 1);
  std::vector<double> cycle = {1};
  if (kind == "weekly") cycle = WeeklyCycle::FitWeights(trace.submit_time, trace.calendar);
  stored.mutable_cycle()->Assign(cycle.begin(), cycle.end());
  if (kind == "poisson") {
    TabulateCdf([&](double gap_s) { return 1 - portable::Exp(-gap_s / mean_gap_s); }, stored);
  } else {
    RETURN_IF_ERROR(TabulateLog(trace, stored));
  }
  // The log's own gaps have its mean already, and scaling would blur their whole seconds.
  if (kind != "gaps") ScaleToMean(mean_gap_s, stored);
  return OkStatus();
}

}  // namespace jobcast
