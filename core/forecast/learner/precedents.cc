#include "core/forecast/learner/precedents.h"

namespace jobcast::forecast {
namespace {

using Column = Precedents::Judge::Column;

// The ways in which a candidate explains a runtime, and for each the octaves in which the density
// about the candidate halves.
enum Way : uint8_t { kExactly, kNearly, kRoughly, kInProportion };
constexpr std::array<float, 4> kWidths = {0.02F, RuntimeDensity::kNearWidth,
                                          RuntimeDensity::kFarWidth, RuntimeDensity::kNearWidth};

// How unlike two logarithms are; small differences count most.
float Unlikeness(float a, float b) { return std::sqrt(std::abs(a - b)) * 0.7F - 1; }

// How many of the precedents agree with each candidate.
struct Agreement {
  Column close{};
  Column loose{};
  Column weighted{};  // Loosely, with recent precedents of the same kind counting most.
};

Agreement AgreementOf(const Column& runtimes, const Column& weights, size_t count) {
  Agreement sums;
  for (size_t i = 0; i < count; ++i) {
    const float runtime = runtimes[i];
    const float weight = weights[i];
    for (size_t j = 0; j < runtimes.size(); ++j) {
      const float distance = std::abs(runtimes[j] - runtime);
      const float loose = Larger(1 - distance * 1.2F, 0);
      sums.close[j] += Larger(1 - distance * 12, 0);
      sums.loose[j] += loose;
      sums.weighted[j] += loose * weight;
    }
  }
  return sums;
}

}  // namespace

// What is known of each candidate, a column for each fact.
struct Precedents::Facts {
  Column runtime_s{}, requested_s{}, size{}, since_submit_s{}, since_finish_s{}, rank{};
  Column gap{}, last_runtime{}, idle{}, burst{};
  // 1 or 0:
  Column same_user{}, same_request{}, same_size{}, same_before{}, same_two_before{}, precedent{};
};

struct Precedents::Found {
  std::array<const Record*, kCandidates> records{};
  std::array<uint8_t, kCandidates> rank{};
  size_t count = 0;
};

Precedents::Case Precedents::Case::Of(const Situation& situation) {
  const Activity& user = situation.user;
  return {.job = situation.job,
          .earlier_kinds = user.earlier_kinds,
          .gap = LogOf(user.gaps_s[0]),
          .last_runtime = LogOf(user.runtimes_s[0]),
          .idle = LogOf(Since(user.finished_at_s, situation.job.at_s)),
          .burst = LogOf(user.burst)};
}

void Precedents::Case::Transfer(Archive& archive) {
  job.Transfer(archive);
  archive.Numbers(earlier_kinds);
  for (float* value : {&gap, &last_runtime, &idle, &burst}) archive.Number(*value, 0, 64);
}

void Precedents::Question::Transfer(Archive& archive) {
  features.Transfer(archive);
  archive.Numbers(same, 0, 64);
  archive.Numbers(scaled, 0, 64);
}

Precedents::ChainKeys Precedents::KeysOf(const Case& circumstances) {
  const Submission& job = circumstances.job;
  const uint32_t kind = job.Kind();
  const int pace = static_cast<int>(circumstances.gap / 3);
  return {ShortKey(0, job.user), ShortKey(1, kind, circumstances.earlier_kinds[0], pace),
          ShortKey(2, kind), ShortKey(3, job.user, job.requested_s),
          ShortKey(4, job.requested_s, job.size)};
}

Precedents::Found Precedents::Find(const Case& circumstances) const {
  // How many have been found, at most, when each chain has been followed.
  constexpr std::array<size_t, kChains> kQuotas = {4, 8, 19, 24, kCandidates - 1};
  const ChainKeys keys = KeysOf(circumstances);
  Found found;
  std::array<uint64_t, kChains>
      oldest;  // A record as new as this, in that chain, is found already.
  oldest.fill(UINT64_MAX);
  for (size_t chain = 0; chain < kChains; ++chain) {
    uint64_t number = heads_[keys[chain] % heads_.size()];
    for (size_t step = 0; step < kCandidates && found.count < kQuotas[chain] && number > 0 &&
                          count_ - number < kRemembered;
         ++step) {
      const Record& record = records_[(number - 1) % kRemembered];
      if (record.keys[chain] == keys[chain]) {
        bool known = false;
        for (size_t c = 0; c < chain; ++c)
          known |= record.keys[c] == keys[c] && number >= oldest[c];
        found.records[found.count] = &record;
        found.rank[found.count] = static_cast<uint8_t>(step);
        found.count += known ? 0 : 1;
        oldest[chain] = number;
      }
      number = record.back[chain] == 0 ? 0 : number - record.back[chain];
    }
  }
  return found;
}

Precedents::Facts Precedents::FactsOf(const Found& found, const Case& now) {
  const Submission& job = now.job;
  Facts facts;
  for (size_t j = 0; j < found.count; ++j) {
    const Record& record = *found.records[j];
    const Case& then = record.circumstances;
    facts.runtime_s[j] = static_cast<float>(record.runtime_s);
    facts.requested_s[j] = static_cast<float>(then.job.requested_s);
    facts.size[j] = static_cast<float>(then.job.size);
    facts.since_submit_s[j] = static_cast<float>(job.at_s - then.job.at_s);
    facts.since_finish_s[j] = static_cast<float>(job.at_s - record.finished_at_s);
    facts.rank[j] = found.rank[j];
    facts.gap[j] = then.gap;
    facts.last_runtime[j] = then.last_runtime;
    facts.idle[j] = then.idle;
    facts.burst[j] = then.burst;
    facts.same_user[j] = static_cast<float>(then.job.user == job.user);
    facts.same_request[j] = static_cast<float>(then.job.requested_s == job.requested_s);
    facts.same_size[j] = static_cast<float>(then.job.size == job.size);
    const bool same_before = then.earlier_kinds[0] == now.earlier_kinds[0];
    facts.same_before[j] = static_cast<float>(same_before);
    facts.same_two_before[j] =
        static_cast<float>(same_before && then.earlier_kinds[1] == now.earlier_kinds[1]);
    facts.precedent[j] = 1;
  }
  // The last candidate is the request itself, or a minute where there is none.
  facts.runtime_s[found.count] = job.requested_s > 0 ? static_cast<float>(job.requested_s) : 60;
  facts.requested_s[found.count] = static_cast<float>(job.requested_s);
  facts.size[found.count] = static_cast<float>(job.size);
  return facts;
}

JOBCAST_WIDE Precedents::Question Precedents::Ask(const Situation& situation, float limit_s) const {
  const Case now = Case::Of(situation);
  const Submission& job = now.job;
  const Found found = Find(now);
  const Facts facts = FactsOf(found, now);

  const float limit = FineLog2(limit_s);
  const float request = LogOf(job.requested_s);
  const float has_request = job.requested_s > 0 ? 1 : 0;
  const float size = LogOf(job.size);
  // Like jobs that have not finished yet speak against the precedents that are shorter than them.
  const float age = situation.kind.unfinished > 1 ? LogOf(situation.kind.MeanAge(job.at_s)) : 0;
  const float run = LogOf(situation.kind.MeanRun(job.at_s));
  Column same, scaled, weights;
  // Each feature is scaled to lie mostly within [-2, 2].
  std::array<Column, kFeatures> x = {facts.same_user, facts.same_request, facts.same_size,
                                     facts.same_before, facts.same_two_before};
  x[5][found.count] = 1;
  for (size_t j = 0; j < kCandidates; ++j) {
    const float runtime = FineLog2(Larger(facts.runtime_s[j], 1));
    const float its_request = Log2(1 + facts.requested_s[j]);
    const float both = facts.requested_s[j] > 0 ? has_request : 0;
    const float ratio = both * (request - its_request);
    same[j] = Larger(Smaller(runtime, limit), 0);
    scaled[j] = Larger(Smaller(runtime + ratio, limit), 0);
    weights[j] = facts.same_user[j] * (0.3F + 0.7F * facts.same_request[j] * facts.same_size[j]) /
                 (1 + facts.rank[j] * facts.rank[j]);
    x[6][j] = std::abs(ratio) * 0.5F;
    x[7][j] = std::abs(Log2(1 + facts.size[j]) - size) * 0.5F;
    x[8][j] = Log2(1 + Larger(facts.since_submit_s[j], 0)) * 0.25F - 3;
    x[9][j] = Log2(1 + Larger(facts.since_finish_s[j], 0)) * 0.25F - 3;
    x[10][j] = Log2(1 + facts.rank[j]) * 0.5F - 1;
    x[11][j] = runtime * 0.25F - 2;
    x[12][j] = both * (runtime - its_request) * 0.25F;
    x[13][j] = runtime - its_request > -0.05F ? both : 0;  // It ran out of time.
    x[14][j] = has_request * (runtime - request) * 0.25F;
    x[15][j] = Unlikeness(facts.gap[j], now.gap);
    x[16][j] = Unlikeness(facts.last_runtime[j], now.last_runtime);
    x[17][j] = Unlikeness(facts.idle[j], now.idle);
    x[18][j] = std::sqrt(std::abs(facts.burst[j] - now.burst));
    x[19][j] = Larger(age - runtime, 0) * 0.25F;
    x[20][j] = Larger(run - runtime, 0) * 0.5F;
  }
  x[21].fill(LogOf(situation.kind.unfinished - 1) * 0.3F);
  x[22].fill(now.gap * 0.2F - 2);
  x[23].fill(now.idle * 0.2F - 2);
  x[24].fill(1);
  const Agreement agreement = AgreementOf(same, weights, found.count);
  const float per_precedent = 1 / (static_cast<float>(found.count) + 1e-3F);
  const float per_weight = 1 / (Sum(weights) + 1e-3F);
  for (size_t j = 0; j < kCandidates; ++j) {
    x[25][j] = Log2(1 + Larger(agreement.close[j] - facts.precedent[j], 0)) * 0.7F;
    x[26][j] = 3 * agreement.loose[j] * per_precedent - 1;
    x[27][j] = 2 * agreement.weighted[j] * per_weight;
  }
  return {Judge::Question::Of(x, found.count + 1), same, scaled};
}

RuntimeDensity Precedents::Answer(const Question& question) const {
  const Judge::Shares shares = judge_.Answer(question.features);
  RuntimeDensity density;
  for (size_t j = 0; j < question.features.count; ++j) {
    const bool one_atom = question.scaled[j] == question.same[j];
    const float near = shares[kNearly][j] + (one_atom ? shares[kInProportion][j] : 0);
    density.AddAtom(question.same[j], shares[kExactly][j], near, shares[kRoughly][j]);
    if (!one_atom) density.AddAtom(question.scaled[j], 0, shares[kInProportion][j], 0);
  }
  density.Spread();
  return density;
}

JOBCAST_WIDE void Precedents::Learn(const Question& question, uint32_t runtime_s) {
  const float outcome = Log2(static_cast<float>(std::max(runtime_s, 1U)));
  Judge::Shares likelihood;
  for (size_t way = 0; way < kWidths.size(); ++way) {
    const Column centres = way == kInProportion ? question.scaled : question.same;
    const float rate = 1 / kWidths[way];
    for (size_t j = 0; j < kCandidates; ++j) {
      likelihood[way][j] = rate * Exp2(-rate * std::abs(centres[j] - outcome));
    }
  }
  judge_.Learn(question.features, likelihood);
}

void Precedents::Remember(const Case& finished, uint32_t runtime_s, int64_t at_s) {
  Record& record = records_[count_++ % kRemembered];
  record = {.circumstances = finished,
            .finished_at_s = at_s,
            .runtime_s = runtime_s,
            .keys = KeysOf(finished)};
  for (size_t chain = 0; chain < kChains; ++chain) {
    uint64_t& head = heads_[record.keys[chain] % heads_.size()];
    if (head > 0 && count_ - head < kRemembered)
      record.back[chain] = static_cast<uint16_t>(count_ - head);
    head = count_;
  }
}

void Precedents::Transfer(Archive& archive) {
  judge_.Transfer(archive);
  const size_t kept = archive.Length(std::min<uint64_t>(count_, kRemembered), kRemembered);
  for (size_t i = 0; i < kept; ++i) {
    Record record = archive.reading() ? Record{} : records_[(count_ - kept + i) % kRemembered];
    record.circumstances.Transfer(archive);
    archive.Number(record.finished_at_s, 0, kLastMoment);
    archive.Number(record.runtime_s);
    if (archive.reading()) Remember(record.circumstances, record.runtime_s, record.finished_at_s);
  }
}

}  // namespace jobcast::forecast
