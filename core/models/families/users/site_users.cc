#include "core/models/families/users/site_users.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>

#include "core/models/families/users/order.h"

namespace jobcast::users {
namespace {

class SiteUsers final : public Population {
 public:
  SiteUsers(const Tables& tables, const StreamStart& start, double user_factor)
      : tables_(tables),
        seed_(start.seed),
        user_factor_(user_factor),
        people_(tables.users.size() * static_cast<size_t>(std::ceil(user_factor))),
        now_(start.start_time - tables.unit_s - 1),
        unfinished_(tables.site.procs * user_factor) {
    const int64_t local_start = tables.site.calendar.LocalTime(start.start_time);
    local_origin_ = local_start -
                    (SecondOfWeek(local_start) + kWeekS - tables.phase_s) % tables.unit_s -
                    tables.RoundS();
  }

  // The users work for a unit of time before the start, on a machine where nobody waits.
  Status WarmUp(int64_t start_time, Progress& progress, Tally* tally) {
    constexpr uint64_t kSecondsInAStep = 256;  // Of those in which anyone submits.
    BeginRound();
    while (NextOpeningTime() <= now_) TakeOpening();
    for (uint64_t seconds = 0; !Advance(start_time - 1).empty(); ++seconds) {
      if (seconds % kSecondsInAStep == 0) {
        RETURN_IF_ERROR(
            progress.Step("warming up", 1 - 1.0 * (start_time - now_) / (tables_.unit_s + 1)));
      }
      for (const SubmittedJob& job : submitted_)
        Finish(job.number, job.submit_time + job.runtime_s);
    }
    earlier_jobs_ = jobs_;
    tally_ = tally;
    return OkStatus();
  }

  std::span<const SubmittedJob> Advance(int64_t until) override {
    submitted_.clear();
    while (submitted_.empty()) {
      const int64_t acting = std::min(NextOpeningTime(), NextActionTime());
      const int64_t finishing = unfinished_.NextFinishTime();
      // More may yet be told to have finished in the last second, so its finishes are seen later.
      if (finishing < acting && finishing < until) {
        SeeFinish(finishing);
      } else if (acting <= until) {
        Act(acting);
      } else {
        now_ = std::max(now_, until);
        break;
      }
    }
    return submitted_;
  }

  bool Awaits(uint64_t job) const override {
    return job < jobs_ - earlier_jobs_ && unfinished_.Awaits(job + earlier_jobs_);
  }
  void Finish(uint64_t job, int64_t time) override {
    unfinished_.TellFinish(job + earlier_jobs_, time);
  }
  size_t unfinished() const override { return unfinished_.size(); }

  void Sync(Checkpoint& checkpoint) override {
    constexpr uint64_t kMostCount = uint64_t{1} << 60;
    checkpoint.Time(now_);
    checkpoint.Index(jobs_, kMostCount);
    checkpoint.Index(round_, kMostCount / tables_.RoundS());
    if (checkpoint.restoring()) BeginRound();
    checkpoint.Index(next_opening_, openings_.size() + 1);
    checkpoint.Require(jobs_ >= earlier_jobs_ && NextOpeningTime() > now_ &&
                       NextOpeningTime() <= now_ + tables_.RoundS() + 2 * kDayS);
    unfinished_.Sync(checkpoint, now_, jobs_, people_.size());
    checkpoint.Index(campaigns_opened_, kMostCount);
    SyncOpenCampaigns(checkpoint);
  }

 private:
  struct Person {
    uint32_t unfinished = 0;
    __uint128_t work = 0;   // Of those jobs.
    uint64_t campaign = 0;  // The number, from 1, of the latest to have submitted. It may be over.
  };

  uint32_t PersonOf(const OpenCampaign& open) const {
    return tables_.campaigns[open.campaign()].user + open.copy() * tables_.users.size();
  }

  // Round 0 lies before the start. It is ordered as round 1 is, so that a stream as long as a round
  // begins with the ends of the campaigns that its own end cuts off.
  uint64_t RoundKey() const { return std::max<uint64_t>(round_, 1); }

  void BeginRound() {
    openings_ = OrderRound(tables_, user_factor_, seed_, RoundKey());
    next_opening_ = 0;
    opening_time_ = kNever;
  }

  // After a round's last opening, its end.
  int64_t NextOpeningTime() {
    if (opening_time_ == kNever) {
      const int64_t second =
          next_opening_ < openings_.size() ? openings_[next_opening_].second : tables_.RoundS();
      opening_time_ = tables_.site.calendar.UnixTime(
          local_origin_ + static_cast<int64_t>(round_) * tables_.RoundS() + second);
    }
    return opening_time_;
  }

  // Null at the end of a round.
  const Opening* TakeOpening() {
    opening_time_ = kNever;
    if (next_opening_ < openings_.size()) return &openings_[next_opening_++];
    ++round_;
    BeginRound();
    return nullptr;
  }

  int64_t NextActionTime() const { return actions_.empty() ? kNever : actions_.top().first; }

  Moment MomentAt(int64_t time) {
    if (!period_.Holds(time)) period_ = tables_.site.calendar.PeriodAt(time);
    return {time, period_.offset_s};
  }

  void SeeFinish(int64_t time) {
    const UnfinishedJobs::Job job = unfinished_.TakeNextFinish();
    Person& person = people_[job.person];
    --person.unfinished;
    person.work -= job.Work();
    const auto found = open_campaigns_.find(person.campaign);
    if (found == open_campaigns_.end()) return;
    OpenCampaign& open = found->second;
    const int64_t before = open.NextTime();
    open.SeeFinish(MomentAt(time), time - job.submit_time, person.unfinished == 0);
    if (open.NextTime() != before) actions_.emplace(open.NextTime(), person.campaign);
  }

  void Act(int64_t time) {
    now_ = time;
    Moment now = MomentAt(time);
    now.backlog_s = unfinished_.BacklogS(time);
    while (NextOpeningTime() <= time) {
      const Opening* opening = TakeOpening();
      if (opening == nullptr) continue;
      const uint64_t key =
          SplitMix({seed_, RoundKey(), opening->campaign, opening->copy, 0}).Bits();
      open_campaigns_.emplace(++campaigns_opened_,
                              OpenCampaign(tables_, opening->campaign, opening->copy, key, time));
      actions_.emplace(time, campaigns_opened_);
    }
    while (NextActionTime() == time) {
      const uint64_t number = actions_.top().second;
      actions_.pop();
      const auto found = open_campaigns_.find(number);
      const bool drawn_again = found == open_campaigns_.end() || found->second.NextTime() != time;
      if (drawn_again) continue;
      OpenCampaign& open = found->second;
      while (open.NextTime() == time) {
        now.own_work = static_cast<double>(people_[PersonOf(open)].work);
        if (const auto job = open.Act(now, tally_)) Submit(*job, PersonOf(open), number);
      }
      if (open.NextTime() == kNever) {
        open_campaigns_.erase(found);
      } else {
        actions_.emplace(open.NextTime(), number);
      }
    }
  }

  void Submit(const SubmittedJob& job, uint32_t person, uint64_t campaign) {
    ++people_[person].unfinished;
    people_[person].work += uint64_t{job.size} * job.runtime_s;
    people_[person].campaign = campaign;
    unfinished_.Add(jobs_, {job.submit_time, job.size, job.runtime_s, person});
    submitted_.emplace_back(job).number = jobs_++ - earlier_jobs_;
  }

  void SyncOpenCampaigns(Checkpoint& checkpoint) {
    std::vector<uint64_t> numbers;
    numbers.reserve(open_campaigns_.size());
    for (const auto& [number, open] : open_campaigns_) numbers.push_back(number);
    std::ranges::sort(numbers);
    size_t count = numbers.size();
    checkpoint.Index(count, checkpoint.words().size());
    numbers.resize(count);
    if (checkpoint.restoring()) {
      open_campaigns_.clear();
      actions_ = {};
      std::ranges::fill(people_, Person());
      unfinished_.ForEach([&](const auto& job) {
        ++people_[job.person].unfinished;
        people_[job.person].work += job.Work();
      });
    }
    for (uint64_t& number : numbers) {
      checkpoint.Index(number, campaigns_opened_ + 1);
      OpenCampaign& open =
          open_campaigns_.try_emplace(number, tables_, 0, 0, 0, now_).first->second;
      open.Sync(checkpoint, now_);
      const bool known = PersonOf(open) < people_.size();
      bool latest = known && people_[PersonOf(open)].campaign == number;
      checkpoint.Index(latest, 2);
      checkpoint.Require(known && number > 0);
      if (!checkpoint.restoring() || !known) continue;
      if (latest) people_[PersonOf(open)].campaign = number;
      actions_.emplace(open.NextTime(), number);
    }
  }

  const Tables& tables_;
  const uint64_t seed_;
  const double user_factor_;
  int64_t local_origin_ = 0;   // Of round 0.
  uint64_t earlier_jobs_ = 0;  // Submitted before the start.
  Tally* tally_ = nullptr;

  std::vector<Person> people_;
  int64_t now_;  // The last second that has passed.
  Calendar::Period period_;
  uint64_t round_ = 0;
  std::vector<Opening> openings_;
  size_t next_opening_ = 0;
  int64_t opening_time_ = kNever;  // Until it has been worked out.
  uint64_t campaigns_opened_ = 0;
  absl::flat_hash_map<uint64_t, OpenCampaign> open_campaigns_;
  Agenda actions_;
  uint64_t jobs_ = 0;
  UnfinishedJobs unfinished_;
  std::vector<SubmittedJob> submitted_;
};

}  // namespace

StatusOr<std::unique_ptr<Population>> NewSiteUsers(const Tables& tables, const StreamStart& start,
                                                   double user_factor, Progress& progress,
                                                   Tally* tally) {
  auto users = std::make_unique<SiteUsers>(tables, start, user_factor);
  RETURN_IF_ERROR(users->WarmUp(start.start_time, progress, tally));
  return users;
}

}  // namespace jobcast::users
