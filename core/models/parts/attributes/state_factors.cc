#include "core/models/parts/attributes/state_factors.h"

#include <algorithm>
#include <numeric>

#include "core/models/parts/attributes/attributes.h"
#include "core/models/streams/job_buffer.h"

namespace jobcast::attributes {
namespace {

constexpr uint64_t kSeed = 0x7374617465;
constexpr size_t kBatchJobs = 1024;
constexpr int kRounds = 40;
constexpr auto kFailed = static_cast<size_t>(JobState::kFailed);

// The shares of the states, with the early failures apart, last.
using Shares = StateFactors;

size_t PlaceOf(size_t state, uint32_t band) {
  return state == kFailed && band < kEarlyBands ? kEarlyFailure : state;
}

// The share of the family's jobs whose outcome each row decides.
std::vector<double> RowShares(const FamilyModel& family, const Tables& tables, int64_t start_time,
                              size_t sampled_jobs) {
  const FamilyColumns columns = family.Columns();
  const JobBuffer buffer(columns, kBatchJobs);
  JobBatch batch = buffer.batch();
  if (!columns.submit_time) batch.submit_time = {};
  if (!columns.requested_s) batch.requested_s = {};
  const auto generator = family.NewGenerator({kSeed, start_time});
  Random random(kSeed, kFirstSharedLane);
  std::vector<double> shares(tables.rows.size());
  for (size_t done = 0; done < sampled_jobs; done += kBatchJobs) {
    generator->Fill(batch);
    for (size_t i = 0; i < kBatchJobs; ++i) {
      const GroupKey key{batch.queue.empty() ? 0 : batch.queue[i], batch.size[i],
                         batch.user.empty() ? 0 : batch.user[i]};
      const uint32_t band = tables.bands.Of(batch.runtime_s[i]);
      const uint32_t row =
          tables.NearestRow(tables.groups[tables.GroupFor(key, random.Bits())], band);
      ++shares[tables.OutcomeRow(row, band)];
    }
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  return shares;
}

Shares SharesOf(const Tables& tables, std::span<const double> row_shares,
                const StateFactors& factors) {
  Shares shares{};
  for (size_t row = 0; row < row_shares.size(); ++row) {
    if (row_shares[row] == 0) continue;
    const uint32_t band = tables.rows[row].band;
    const StateWeights weights = Weighted(tables.row_states[row], band, factors);
    const double unit = row_shares[row] / std::accumulate(weights.begin(), weights.end(), 0.0);
    for (size_t state = 0; state < kStates; ++state) {
      shares[PlaceOf(state, band)] += weights[state] * unit;
    }
  }
  return shares;
}

}  // namespace

// By iterative proportional fitting.
StateFactors FitStateFactors(const Trace& log, const FamilyModel& family, const Tables& tables,
                             size_t sampled_jobs) {
  Shares wanted{};
  for (size_t row = kBands; row < tables.rows.size(); ++row) {
    for (size_t state = 0; state < kStates; ++state) {
      wanted[PlaceOf(state, tables.rows[row].band)] +=
          tables.row_states[row][state] / static_cast<double>(log.jobs());
    }
  }
  const std::vector<double> row_shares =
      RowShares(family, tables, log.submit_time.front(), sampled_jobs);
  StateFactors factors;
  factors.fill(1);
  for (int round = 0; round < kRounds; ++round) {
    const Shares made = SharesOf(tables, row_shares, factors);
    const double failure_factor = factors[kFailed];
    for (size_t i = 0; i < factors.size(); ++i) {
      if (made[i] == 0) continue;
      // The early failures' factor stands on top of all failures', which has just moved.
      const double undone = i == kEarlyFailure ? failure_factor / factors[kFailed] : 1;
      factors[i] =
          std::clamp(factors[i] * undone * wanted[i] / made[i], 1 / kMostFactor, kMostFactor);
    }
  }
  return factors;
}

}  // namespace jobcast::attributes
