// Fits how alike successive runtimes are. A model stores runtimes sorted, and a stream shuffles
// them in pieces, whose length grows with a likeness. There is one likeness within bursts and one
// between them. Each is found by bisection, so that the mean ratio of the shorter to the longer of
// two successive runtimes is the log's.

#include <algorithm>

#include "core/models/families/users/estimate.h"
#include "core/models/families/users/order.h"
#include "jobcast/v1/users.pb.h"

namespace jobcast::users {
namespace {

constexpr int kHalvings = 7;
// Beyond this nearly all is one piece, and is shuffled after all.
constexpr double kMostLikeness = 0.9;

// Over each user's successive jobs, the sum of the shorter runtime over the longer.
class Ratios {
 public:
  void Add(uint32_t runtime_s, bool begins_user, bool begins_burst) {
    const double time_s = std::max(runtime_s, 1U);
    if (!begins_user) {
      (begins_burst ? between_bursts_ : within_bursts_) +=
          std::min(time_s, last_s_) / std::max(time_s, last_s_);
    }
    last_s_ = time_s;
  }

  double between_bursts() const { return between_bursts_; }
  double within_bursts() const { return within_bursts_; }

 private:
  double last_s_ = 1;
  double between_bursts_ = 0;
  double within_bursts_ = 0;
};

Ratios RatiosOf(const History& history) {
  Ratios ratios;
  for (const LoggedCampaign& campaign : history.campaigns) {
    for (uint32_t i = campaign.bursts.begin; i < campaign.bursts.end; ++i) {
      const Rows jobs = history.bursts[i].jobs;
      for (uint32_t job = jobs.begin; job < jobs.end; ++job) {
        ratios.Add(history.jobs[job].runtime_s, job == history.user_jobs[campaign.user].begin,
                   job == jobs.begin);
      }
    }
  }
  return ratios;
}

Ratios RatiosOf(const Tables& tables) {
  Ratios ratios;
  std::vector<uint32_t> bursts;
  std::vector<uint32_t> bins;
  SplitMix random({1});
  uint32_t last_user = kMostUsers;
  for (const Campaign& campaign : tables.campaigns) {
    OrderBursts(tables, campaign, true, SplitMix({campaign.bursts.begin}), bursts);
    for (const uint32_t burst : bursts) {
      OrderJobs(tables, tables.bursts[burst], SplitMix({burst, 0}), bins);
      for (size_t job = 0; job < bins.size(); ++job) {
        ratios.Add(tables.bins[bins[job]].Draw(random.Bits() >> 32),
                   std::exchange(last_user, campaign.user) != campaign.user, job == 0);
      }
    }
  }
  return ratios;
}

}  // namespace

Status EstimateLikeness(const History& history, const Site& site, v1::UsersModel& model) {
  ASSIGN_OR_RETURN(Tables tables, Tables::Load(model, site));
  const Ratios logged = RatiosOf(history);
  tables.burst_likeness = tables.job_likeness = kMostLikeness / 2;
  double change = kMostLikeness / 4;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const Ratios made = RatiosOf(tables);
    tables.burst_likeness += made.between_bursts() < logged.between_bursts() ? change : -change;
    tables.job_likeness += made.within_bursts() < logged.within_bursts() ? change : -change;
    change /= 2;
  }
  model.set_burst_likeness(tables.burst_likeness);
  model.set_job_likeness(tables.job_likeness);
  return OkStatus();
}

}  // namespace jobcast::users
