// The likelihood of hazards.h, with censoring, is maximised by EM: each burst is shared between the
// two clocks in proportion to their rates, and each factor becomes its share of the bursts over the
// share that the other factors expect. Gamma priors pull thin factors towards 1.
//
// Long after a finish, either clock can explain a burst, and plain EM would then find feedback in a
// log that has none. So the finish's clock must explain a burst clearly better to keep it.

#include <algorithm>
#include <numeric>

#include "core/models/families/users/estimate.h"
#include "jobcast/v1/users.pb.h"

namespace jobcast::users {
namespace {

// Enough for the weights below to remove what feedback is in doubt.
constexpr int kIterations = 80;
// In bursts. These were set by hand on KTH, SDSC and Mason.
constexpr double kUserPrior = 3;
constexpr double kBandPrior = 2;
constexpr double kCampaignPrior = 0.5;
constexpr double kSitePrior = 0.05;
// The factors on the finish's rate when a burst is shared, before kFirstLateOctave and from then
// on. Set on logs with planted feedback: at 1 and 1, the fit found 47% where there was none.
constexpr double kEarlyFinishWeight = 0.92;
constexpr double kLateFinishWeight = 0.8;

struct Cell {
  uint8_t state = 0;
  uint8_t octave = 0;
};

struct Exposure {
  Cell cell;
  float seconds = 0;  // Of the cycle's virtual time, where that applies.
};

struct Event {
  std::array<Cell, kClocks> cells;
  std::array<float, kClocks> weights{};  // The cycle's, or 1; 0 for a clock that is not running.
};

// What one campaign shows.
struct Evidence {
  std::vector<Exposure> exposures;
  std::vector<Event> events;
};

template <typename Value>
using ByCell = std::array<std::array<Value, kOctaves>, kStates>;

// Follows one user through their campaigns.
class Observer {
 public:
  Observer(const History& history, Rows jobs, const Calendar& calendar, const WeeklyCycle& cycle)
      : history_(history), calendar_(calendar), cycle_(cycle), first_job_(jobs.begin) {
    for (uint32_t i = jobs.begin; i < jobs.end; ++i) {
      finishes_.emplace_back(history.jobs[i].finish_time, history.jobs[i].submit_time);
    }
    std::ranges::sort(finishes_);
  }

  Evidence Observe(const LoggedCampaign& campaign, uint32_t& return_s) {
    const std::span bursts =
        std::span(history_.bursts).subspan(campaign.bursts.begin, campaign.bursts.size());
    size_t last_session = bursts.size() - 1;
    while (last_session > 0 &&
           bursts[last_session].first_time - bursts[last_session - 1].last_time <= kSessionGapS) {
      --last_session;
    }
    Evidence evidence;
    seconds_ = {};
    int64_t gap_s = kDayS;
    for (size_t i = 1; i < bursts.size(); ++i) {
      const Event event = Between(bursts[i - 1], bursts[i], gap_s);
      gap_s = bursts[i].first_time - bursts[i - 1].last_time;
      const bool prompted =
          event.weights[kSinceFinish] > 0 && event.cells[kSinceFinish].octave < kFirstLateOctave;
      if (i == last_session && !prompted) {
        return_s = bursts[i].first_time - bursts[0].first_time;
      } else {
        evidence.events.push_back(event);
      }
    }
    for (uint8_t state = 0; state < kStates; ++state) {
      for (uint8_t octave = 0; octave < kOctaves; ++octave) {
        const auto seconds = static_cast<float>(seconds_[state][octave]);
        if (seconds > 0) evidence.exposures.push_back({{state, octave}, seconds});
      }
    }
    return evidence;
  }

 private:
  // `gap_s` came before `last`.
  Event Between(const LoggedBurst& last, const LoggedBurst& next, int64_t gap_s) {
    const int64_t offset_s = calendar_.PeriodAt(last.last_time).offset_s;
    const int64_t local_time = next.first_time + offset_s;
    Event event;
    const auto end_with_burst = [&](uint32_t state, int64_t origin) {
      const int64_t age_s = next.first_time - origin;
      Expose(state, origin + offset_s, age_s + 1);
      const uint32_t octave = OctaveOf(age_s);
      event.cells[ClockOf(state)] = {static_cast<uint8_t>(state), static_cast<uint8_t>(octave)};
      event.weights[ClockOf(state)] = static_cast<float>(
          FollowsCycle(state, octave) ? cycle_.Between(local_time, local_time + 1) : 1);
    };
    end_with_burst(SubmittedState(gap_s, ShapeOf(last), ShapeOf(next)), last.last_time);

    while (seen_ < finishes_.size() && finishes_[seen_].first < last.last_time) ++seen_;
    const auto is_before_next = [&] {
      return seen_ < finishes_.size() && finishes_[seen_].first < next.first_time;
    };
    while (is_before_next()) {
      const auto [time, submit_time] = finishes_[seen_++];
      const uint32_t state = FinishedState(time - submit_time, seen_ == last.jobs.end - first_job_);
      if (is_before_next()) {
        Expose(state, time + offset_s, finishes_[seen_].first - time + 1);
      } else {
        end_with_burst(state, time);
      }
    }
    return event;
  }

  BurstShape ShapeOf(const LoggedBurst& burst) const {
    uint32_t longest_s = 0;
    for (uint32_t i = burst.jobs.begin; i < burst.jobs.end; ++i)
      longest_s = std::max(longest_s, history_.jobs[i].runtime_s);
    return {burst.kind, history_.kinds[burst.kind].size, longest_s};
  }

  // A clock has run up to the age `until_s`.
  void Expose(uint32_t state, int64_t local_origin, int64_t until_s) {
    int64_t age_s = FirstAgeS(ClockOf(state));
    for (uint32_t octave = OctaveOf(age_s); octave < kOctaves && age_s < until_s; ++octave) {
      const int64_t end_s = std::min(OctaveEndS(octave), until_s);
      seconds_[state][octave] += FollowsCycle(state, octave)
                                     ? cycle_.Between(local_origin + age_s, local_origin + end_s)
                                     : static_cast<double>(end_s - age_s);
      age_s = end_s;
    }
  }

  const History& history_;
  const Calendar& calendar_;
  const WeeklyCycle& cycle_;
  const uint32_t first_job_;
  std::vector<std::pair<int64_t, int64_t>> finishes_;  // With the submit times.
  size_t seen_ = 0;
  ByCell<double> seconds_{};
};

class Estimator {
 public:
  Estimator(const History& history, std::vector<Evidence> evidence, Timing& timing)
      : history_(history), evidence_(std::move(evidence)), timing_(timing) {
    for (auto& state : site_) {
      for (uint32_t octave = 0; octave < kOctaves; ++octave) state[octave] = FirstGuess(octave);
    }
    for (auto& user : timing_.user_factors) {
      for (auto& clock : user) clock.fill(1);
    }
    for (CampaignTiming& campaign : timing_.campaigns) campaign.factors.fill(1);
  }

  void Iterate() {
    UpdateSite();
    for (size_t campaign = 0; campaign < evidence_.size(); ++campaign) UpdateCampaign(campaign);
    for (uint32_t begin = 0, end = 0; begin < evidence_.size(); begin = end) {
      while (end < evidence_.size() &&
             history_.campaigns[end].user == history_.campaigns[begin].user)
        ++end;
      UpdateUser({begin, end});
    }
  }

  const ByCell<double>& site() const { return site_; }

 private:
  // Of a factor: the bursts that are ascribed to it, and those that its present value expects.
  struct Count {
    double seen = 0;
    double expected = 0;

    // The posterior mean, under a gamma prior with this mean and the weight of `bursts`.
    double Updated(double factor, double mean, double bursts) const {
      return (seen + bursts) / (expected / factor + bursts / mean);
    }
  };

  // A tenth of the users act in each octave.
  static double FirstGuess(uint32_t octave) {
    return 0.2 / static_cast<double>(OctaveEndS(octave));
  }

  double Rate(size_t campaign, Cell cell) const {
    const Clock clock = ClockOf(cell.state);
    return site_[cell.state][cell.octave] *
           timing_.user_factors[history_.campaigns[campaign].user][clock][cell.octave] *
           timing_.campaigns[campaign].factors[BandOf(clock, cell.octave)];
  }

  void CountCampaign(size_t campaign, auto count_of) const {
    for (const Exposure& exposure : evidence_[campaign].exposures) {
      count_of(exposure.cell).expected += Rate(campaign, exposure.cell) * exposure.seconds;
    }
    for (const Event& event : evidence_[campaign].events) {
      const double own =
          Rate(campaign, event.cells[kSinceSubmission]) * event.weights[kSinceSubmission];
      const bool late = event.cells[kSinceFinish].octave >= kFirstLateOctave;
      const double prompted = (late ? kLateFinishWeight : kEarlyFinishWeight) *
                              Rate(campaign, event.cells[kSinceFinish]) *
                              event.weights[kSinceFinish];
      count_of(event.cells[kSinceSubmission]).seen += own / (own + prompted);
      count_of(event.cells[kSinceFinish]).seen += prompted / (own + prompted);
    }
  }

  void UpdateSite() {
    ByCell<Count> counts{};
    for (size_t campaign = 0; campaign < evidence_.size(); ++campaign) {
      CountCampaign(campaign, [&](Cell cell) -> Count& { return counts[cell.state][cell.octave]; });
    }
    timing_.bursts = {};
    for (uint32_t state = 0; state < kStates; ++state) {
      for (uint32_t octave = 0; octave < kOctaves; ++octave) {
        const Count& count = counts[state][octave];
        site_[state][octave] =
            count.Updated(site_[state][octave], FirstGuess(octave) / 10, kSitePrior);
        timing_.bursts[ClockOf(state)][octave] += count.seen;
      }
    }
  }

  void UpdateCampaign(size_t campaign) {
    std::array<Count, kBands> counts{};
    CountCampaign(campaign, [&](Cell cell) -> Count& {
      return counts[BandOf(ClockOf(cell.state), cell.octave)];
    });
    std::array<float, kBands>& factors = timing_.campaigns[campaign].factors;
    Count all;
    for (uint32_t band = 0; band < kBands; ++band) {
      all.seen += counts[band].seen;
      all.expected += counts[band].expected / factors[band];
    }
    const double level = all.Updated(1, 1, kCampaignPrior);
    for (uint32_t band = 0; band < kBands; ++band) {
      factors[band] = static_cast<float>(counts[band].Updated(factors[band], level, kBandPrior));
    }
  }

  void UpdateUser(Rows campaigns) {
    ByClockAndOctave<Count> counts{};
    for (uint32_t campaign = campaigns.begin; campaign < campaigns.end; ++campaign) {
      CountCampaign(campaign,
                    [&](Cell cell) -> Count& { return counts[ClockOf(cell.state)][cell.octave]; });
    }
    auto& factors = timing_.user_factors[history_.campaigns[campaigns.begin].user];
    for (uint32_t clock = 0; clock < kClocks; ++clock) {
      for (uint32_t octave = 0; octave < kOctaves; ++octave) {
        float& factor = factors[clock][octave];
        factor = static_cast<float>(counts[clock][octave].Updated(factor, 1, kUserPrior));
      }
    }
  }

  const History& history_;
  const std::vector<Evidence> evidence_;
  Timing& timing_;
  ByCell<double> site_{};
};

// Of the starts of sessions.
std::vector<double> CycleWeights(const History& history, const Calendar& calendar, bool weekly) {
  std::vector<double> weights(weekly ? kWeekS / kHourS : kDayS / kHourS, 1);
  for (const Rows& jobs : history.user_jobs) {
    for (uint32_t i = jobs.begin; i < jobs.end; ++i) {
      const int64_t time = history.jobs[i].submit_time;
      if (i > jobs.begin && time - history.jobs[i - 1].submit_time <= kSessionGapS) continue;
      ++weights[HourOfWeek(calendar.LocalTime(time)) % weights.size()];
    }
  }
  return weights;
}

}  // namespace

StatusOr<Timing> EstimateHazards(const History& history, const Trace& trace, Progress& progress,
                                 v1::UsersModel& model) {
  const std::vector<double> weights =
      CycleWeights(history, trace.calendar, model.unit_s() == kWeekS);
  model.mutable_cycle()->Assign(weights.begin(), weights.end());
  ASSIGN_OR_RETURN(const WeeklyCycle cycle, WeeklyCycle::Make(weights, Calendar()));

  Timing timing;
  timing.campaigns.resize(history.campaigns.size());
  timing.user_factors.resize(history.user_jobs.size());
  std::vector<Evidence> evidence;
  for (uint32_t user = 0; user < history.user_jobs.size(); ++user) {
    Observer observer(history, history.user_jobs[user], trace.calendar, cycle);
    for (size_t i = evidence.size();
         i < history.campaigns.size() && history.campaigns[i].user == user; ++i) {
      evidence.push_back(observer.Observe(history.campaigns[i], timing.campaigns[i].return_s));
    }
  }

  Estimator estimator(history, std::move(evidence), timing);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    RETURN_IF_ERROR(progress.Step("estimating hazards", 1.0 * iteration / kIterations));
    estimator.Iterate();
  }
  for (const auto& state : estimator.site())
    model.mutable_hazards()->Add(state.begin(), state.end());
  const auto& prompted = timing.bursts[kSinceFinish];
  model.set_prompted_share(std::accumulate(prompted.begin(), prompted.end(), 0.0) /
                           static_cast<double>(history.bursts.size()));
  return timing;
}

}  // namespace jobcast::users
