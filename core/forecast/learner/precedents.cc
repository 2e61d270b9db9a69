#include "core/forecast/learner/precedents.h"

namespace jobcast::forecast {
namespace {

using precedent::Column;
using precedent::Facts;

// For each kernel, the octaves in which the density about a candidate halves.
constexpr std::array<float, Precedents::kKernels> kWidths = {
    0.02F, RuntimeDensity::kNearWidth, RuntimeDensity::kFarWidth, RuntimeDensity::kNearWidth};

// Stands in for the request of a job that has none.
constexpr float kNoRequestS = 60;

// The agreement of two runtimes is 1, less this much for each octave between them.
constexpr float kCloseSlope = 12, kLooseSlope = 1.2F;

// A chain links the finished jobs that share a key, newest first. Candidates are taken from each in
// turn, until `quota` have been found in all. Chains are rebuilt from the records, and not stored.
// A key of 0 is no chain's.
struct Chain {
  uint32_t id;
  size_t quota;
  uint32_t (*key)(uint32_t chain, const Precedents::Case& circumstances);
};
// clang-format off
constexpr auto kChainTable = std::to_array<Chain>({
    {0, 4, [](uint32_t id, auto& c) { return ShortKey(id, c.job.user); }},
    // The same kind, after the same kind, and after a gap within the same factor of 8.
    {1, 8, [](uint32_t id, auto& c) {
       return ShortKey(id, c.job.KindKey(), c.earlier_kinds[0], static_cast<int>(c.gap / 3));
     }},
    // The same name, or without one, the same kind with the same queue and resources.
    {5, 14, [](uint32_t id, auto& c) {
       const JobDetails& details = c.job.details;
       if (details.name != 0) return ShortKey(id, c.job.user, details.name);
       return details.Resources() == 0 ? 0 : ShortKey(id, c.job.KindKey(), details.Resources());
     }},
    {2, 19, [](uint32_t id, auto& c) { return ShortKey(id, c.job.KindKey()); }},
    {3, 24, [](uint32_t id, auto& c) { return ShortKey(id, c.job.user, c.job.requested_s); }},
    // The last candidate is left for the request.
    {4, Precedents::kCandidates - 1, [](uint32_t id, auto& c) {
       return ShortKey(id, c.job.requested_s, c.job.size);
     }},
});
// clang-format on

// Turns the columns that Gather leaves in seconds and processors into logarithms.
void TakeLogarithms(Facts& f) {
  const float has_request = f.now.has_request;
  for (size_t j = 0; j < f.runtime.size(); ++j) {
    f.both_request[j] = f.request[j] > 0 ? has_request : 0;
    f.runtime[j] = FineLog2(Larger(f.runtime[j], 1));
    f.request[j] = Log2(1 + f.request[j]);
    f.request_ratio[j] = f.both_request[j] * (f.now.request - f.request[j]);
    f.size[j] = Log2(1 + f.size[j]);
    f.since_submit[j] = Log2(1 + Larger(f.since_submit[j], 0));
    f.since_finish[j] = Log2(1 + Larger(f.since_finish[j], 0));
  }
}

// How many of the first `precedents` of `runtimes` agree with each.
void CountAgreement(const Column& runtimes, size_t precedents, Facts& f) {
  Column weights, is_precedent{}, close{}, loose{}, weighted{};
  for (size_t j = 0; j < weights.size(); ++j) {
    weights[j] = f.same_user[j] * (0.3F + 0.7F * f.same_request[j] * f.same_size[j]) /
                 (1 + f.rank[j] * f.rank[j]);
  }
  for (size_t i = 0; i < precedents; ++i) {
    const float runtime = runtimes[i];
    const float weight = weights[i];
    is_precedent[i] = 1;
    for (size_t j = 0; j < runtimes.size(); ++j) {
      const float distance = std::abs(runtimes[j] - runtime);
      const float loosely = Larger(1 - distance * kLooseSlope, 0);
      close[j] += Larger(1 - distance * kCloseSlope, 0);
      loose[j] += loosely;
      weighted[j] += loosely * weight;
    }
  }
  for (size_t j = 0; j < close.size(); ++j)
    f.agree_closely[j] = Larger(close[j] - is_precedent[j], 0);
  f.agree_loosely = loose;
  f.agree_by_weight = weighted;
  f.per_precedent = 1 / (static_cast<float>(precedents) + 1e-3F);
  f.per_weight = 1 / (Sum(weights) + 1e-3F);
}

}  // namespace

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

void Precedents::Case::Transfer(Serializer& state) {
  job.Transfer(state);
  state.Numbers(earlier_kinds);
  for (float* value : {&gap, &last_runtime, &idle, &burst}) state.Number(*value, 0, 64);
}

void Precedents::Input::Transfer(Serializer& state, const RowOrder& order) {
  features.Transfer(state, order);
  state.Numbers(same, 0, 64);
  state.Numbers(scaled, 0, 64);
}

Precedents::ChainKeys Precedents::KeysOf(const Case& circumstances) {
  static_assert(kChainTable.size() == kChains);
  ChainKeys keys;
  ForEachRow<kChains>([&]<size_t I>() {
    constexpr Chain kRow = kChainTable[I];
    keys[I] = kRow.key(kRow.id, circumstances);
  });
  return keys;
}

Precedents::Found Precedents::Find(const Case& circumstances) const {
  const ChainKeys keys = KeysOf(circumstances);
  Found found;
  // A record as new as this, in that chain, is found already.
  std::array<uint64_t, kChains> oldest;
  oldest.fill(UINT64_MAX);
  for (size_t chain = 0; chain < kChains; ++chain) {
    uint64_t number = keys[chain] == 0 ? 0 : heads_[keys[chain] % heads_.size()];
    for (size_t step = 0; step < kCandidates && found.count < kChainTable[chain].quota &&
                          number > 0 && count_ - number < kRemembered;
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

void Precedents::Gather(const Found& found, const Case& now, Facts& facts) {
  const Submission& job = now.job;
  const uint32_t resources = job.details.Resources();
  for (size_t j = 0; j < found.count; ++j) {
    const Record& record = *found.records[j];
    const Case& then = record.circumstances;
    facts.runtime[j] = static_cast<float>(record.runtime_s);
    facts.request[j] = static_cast<float>(then.job.requested_s);
    facts.size[j] = static_cast<float>(then.job.size);
    facts.since_submit[j] = static_cast<float>(job.at_s - then.job.at_s);
    facts.since_finish[j] = static_cast<float>(job.at_s - record.finished_at_s);
    facts.rank[j] = found.rank[j];
    facts.gap[j] = then.gap;
    facts.last_runtime[j] = then.last_runtime;
    facts.idle[j] = then.idle;
    facts.burst[j] = then.burst;
    facts.same_user[j] = static_cast<float>(then.job.user == job.user);
    facts.same_request[j] = static_cast<float>(then.job.requested_s == job.requested_s);
    facts.same_size[j] = static_cast<float>(then.job.size == job.size);
    facts.other_name[j] = OneIf(then.job.details.name != job.details.name);
    facts.other_resources[j] = OneIf(then.job.details.Resources() != resources);
    const bool same_before = then.earlier_kinds[0] == now.earlier_kinds[0];
    facts.same_before[j] = static_cast<float>(same_before);
    facts.same_two_before[j] =
        static_cast<float>(same_before && then.earlier_kinds[1] == now.earlier_kinds[1]);
  }
  const auto requested_s = static_cast<float>(job.requested_s);
  facts.runtime[found.count] = requested_s > 0 ? requested_s : kNoRequestS;
  facts.request[found.count] = requested_s;
  facts.size[found.count] = static_cast<float>(job.size);
  facts.is_request[found.count] = 1;
}

JOBCAST_WIDE Precedents::Input Precedents::Encode(const Situation& situation, float limit_s) const {
  const Case now = Case::Of(situation);
  const Submission& job = now.job;
  const Activity& kind = situation.kind;
  Facts facts{.now = {.request = LogOf(job.requested_s),
                      .has_request = OneIf(job.requested_s > 0),
                      .size = LogOf(job.size),
                      .gap = now.gap,
                      .last_runtime = now.last_runtime,
                      .idle = now.idle,
                      .burst = now.burst,
                      .unfinished = LogOf(kind.unfinished - 1),
                      .age = kind.unfinished > 1 ? LogOf(kind.MeanAge(job.at_s)) : 0,
                      .run = LogOf(kind.MeanRun(job.at_s))}};
  const Found found = Find(now);
  Gather(found, now, facts);
  TakeLogarithms(facts);

  const float limit = FineLog2(limit_s);
  Column same, scaled;
  for (size_t j = 0; j < kCandidates; ++j) {
    same[j] = Larger(Smaller(facts.runtime[j], limit), 0);
    scaled[j] = Larger(Smaller(facts.runtime[j] + facts.request_ratio[j], limit), 0);
  }
  CountAgreement(same, found.count, facts);
  return {Network::Input::Of<precedent::kFeatures>(facts, found.count + 1), same, scaled};
}

RuntimeDensity Precedents::Predict(const Input& input) const {
  const Network::Shares shares = network_.Predict(input.features);
  RuntimeDensity density;
  for (size_t j = 0; j < input.features.count; ++j) {
    const bool one_atom = input.scaled[j] == input.same[j];
    const float near = shares[kNearly][j] + (one_atom ? shares[kInProportion][j] : 0);
    density.AddAtom(input.same[j], shares[kExactly][j], near, shares[kRoughly][j]);
    if (!one_atom) density.AddAtom(input.scaled[j], 0, shares[kInProportion][j], 0);
  }
  density.Spread();
  return density;
}

JOBCAST_WIDE void Precedents::Learn(const Input& input, uint32_t runtime_s) {
  const float outcome = Log2(static_cast<float>(std::max(runtime_s, 1U)));
  Network::Shares likelihood;
  for (size_t kernel = 0; kernel < kWidths.size(); ++kernel) {
    const Column centres = kernel == kInProportion ? input.scaled : input.same;
    const float rate = 1 / kWidths[kernel];
    for (size_t j = 0; j < kCandidates; ++j) {
      likelihood[kernel][j] = rate * Exp2(-rate * std::abs(centres[j] - outcome));
    }
  }
  network_.Learn(input.features, likelihood);
}

void Precedents::Remember(const Case& finished, uint32_t runtime_s, int64_t at_s) {
  Record& record = records_[count_++ % kRemembered];
  record = {.circumstances = finished,
            .finished_at_s = at_s,
            .runtime_s = runtime_s,
            .keys = KeysOf(finished)};
  for (size_t chain = 0; chain < kChains; ++chain) {
    if (record.keys[chain] == 0) continue;
    uint64_t& head = heads_[record.keys[chain] % heads_.size()];
    if (head > 0 && count_ - head < kRemembered)
      record.back[chain] = static_cast<uint16_t>(count_ - head);
    head = count_;
  }
}

RowOrder Precedents::TransferOrder(Serializer& state) {
  return RowOrder::Of<precedent::kFeatures>(state, "precedents");
}

void Precedents::TransferNetwork(Serializer& state) {
  network_.Transfer(state, TransferOrder(state));
}

void Precedents::TransferRecords(Serializer& state) {
  const size_t kept = state.Length(std::min<uint64_t>(count_, kRemembered), kRemembered);
  for (size_t i = 0; i < kept; ++i) {
    Record record = state.reading() ? Record{} : records_[(count_ - kept + i) % kRemembered];
    record.circumstances.Transfer(state);
    state.Number(record.finished_at_s, 0, kClockEndS);
    state.Number(record.runtime_s);
    if (state.reading()) Remember(record.circumstances, record.runtime_s, record.finished_at_s);
  }
}

}  // namespace jobcast::forecast
