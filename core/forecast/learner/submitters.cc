#include "core/forecast/learner/submitters.h"

namespace jobcast::forecast {

void Submitters::Question::Transfer(Archive& archive) {
  features.Transfer(archive);
  archive.Numbers(users);
  archive.Number(own, 0, kSeats - 2);
}

size_t Submitters::SeatOf(uint32_t user) const {
  size_t oldest = 0;
  for (size_t i = 0; i < seats_.size(); ++i) {
    const Submission& last = seats_[i].activity.last;
    if (last.user == user && last.at_s > 0) return i;
    if (last.at_s < seats_[oldest].activity.last.at_s) oldest = i;
  }
  return oldest;
}

JOBCAST_WIDE Submitters::Question Submitters::Ask(const Situation& situation) const {
  Question question;
  question.own = static_cast<uint8_t>(SeatOf(situation.job.user));
  const int64_t now = situation.job.at_s;
  enum : uint8_t {
    kSilence,
    kGap,
    kGapBefore,
    kIdle,
    kRuntime,
    kHourRate,
    kDayRate,
    kUnfinished,
    kBurst,
    kLastBurst,
    kRequest,
    kFacts
  };
  std::array<Judge::Column, kFacts> facts{};
  for (size_t j = 0; j < seats_.size(); ++j) {
    const Activity& user = j == question.own ? situation.user : seats_[j].activity;
    question.users[j] = user.last.user;
    facts[kSilence][j] = static_cast<float>(Since(user.last.at_s, now));
    facts[kGap][j] = static_cast<float>(user.gaps_s[0]);
    facts[kGapBefore][j] = static_cast<float>(user.gaps_s[1]);
    facts[kIdle][j] = static_cast<float>(Since(user.finished_at_s, now));
    facts[kRuntime][j] = static_cast<float>(user.runtimes_s[0]);
    facts[kHourRate][j] = user.rates[0];
    facts[kDayRate][j] = user.rates[1];
    facts[kUnfinished][j] = static_cast<float>(user.unfinished);
    facts[kBurst][j] = static_cast<float>(user.burst);
    facts[kLastBurst][j] = static_cast<float>(user.last_burst);
    facts[kRequest][j] = static_cast<float>(user.last.requested_s);
  }
  for (auto& column : facts) {
    for (float& value : column) value = Log2(1 + value);
  }
  // Each feature is scaled to lie mostly within [-2, 2].
  std::array<Judge::Column, kFeatures> x{};
  for (size_t f = kSilence; f <= kBurst; ++f) {
    const float scale = f < kHourRate ? 0.2F : 0.4F;
    const float shift = f < kHourRate ? 2 : 1;
    for (size_t j = 0; j < kSeats; ++j) x[f][j] = facts[f][j] * scale - shift;
  }
  for (size_t j = 0; j < kSeats; ++j) {
    x[9][j] = std::sqrt(std::abs(facts[kBurst][j] - facts[kLastBurst][j]));
    x[10][j] = facts[kRequest][j] * 0.1F - 1;
    x[11][j] = std::sqrt(std::abs(facts[kSilence][j] - facts[kGap][j])) - 1;
  }
  x[12].fill(1);
  for (auto& column : x) column.back() = 0;
  x[13].fill(LogOf(situation.site.gaps_s[0]) * 0.2F - 1);
  x[14][question.own] = 2;
  x[15].back() = 2;
  question.features = Judge::Question::Of(x, kSeats);
  return question;
}

JOBCAST_WIDE Submitters::Others Submitters::Answer(const Question& question, int64_t now_s) const {
  const Judge::Column shares = judge_.Answer(question.features)[0];
  Others others;
  others.same_user = shares[question.own];
  for (size_t j = 0; j < seats_.size(); ++j) {
    if (j == question.own) continue;
    const float share = shares[j] + 1e-9F;
    const Seated& seat = seats_[j];
    AddScaled(others.size, share, seat.size);
    AddScaled(others.runtime, share, seat.runtime);
    const int64_t due_s = seat.activity.last.at_s + seat.activity.gaps_s[0] - now_s;
    others.gap[LiveClass(static_cast<uint64_t>(std::abs(due_s)))] += share;
  }
  Normalise(others.size);
  Normalise(others.runtime);
  Normalise(others.gap);
  return others;
}

void Submitters::Learn(const Question& question, uint32_t next_user) {
  Judge::Shares likelihood{};
  const auto seat = std::find(question.users.begin(), question.users.end() - 1, next_user);
  likelihood[0][static_cast<size_t>(seat - question.users.begin())] = 1;
  judge_.Learn(question.features, likelihood);
}

void Submitters::Seat(const Activity& user, const Distribution& size, const Distribution& runtime) {
  seats_[SeatOf(user.last.user)] = {user, size, runtime};
}

void Submitters::Update(uint32_t user, const Activity& activity,
                        std::optional<uint32_t> runtime_s) {
  Seated& seat = seats_[SeatOf(user)];
  if (seat.activity.last.user != user || seat.activity.last.at_s == 0) return;
  seat.activity = activity;
  if (!runtime_s) return;
  const float news = 0.3F / static_cast<float>(1 + activity.unfinished);
  for (float& share : seat.runtime) share = share * (1 - news) + 1e-12F;
  seat.runtime[LiveClass(*runtime_s)] += news;
}

void Submitters::Transfer(Archive& archive) {
  judge_.Transfer(archive);
  for (Seated& seat : seats_) {
    seat.activity.Transfer(archive);
    archive.Numbers(seat.size, 0, 2);
    archive.Numbers(seat.runtime, 0, 2);
  }
}

}  // namespace jobcast::forecast
