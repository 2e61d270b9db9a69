#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/forecast/learner/activity.h"
#include "core/forecast/learner/runtime_density.h"
#include "core/forecast/online/attention.h"

namespace jobcast::forecast {

// Forecasts a runtime from the finished jobs most like the job: the latest of its kind, of its
// user, and of its request. Each precedent says "the same again" (exactly, nearly or roughly) or
// "the same share of the request", and an Attention learns whom to believe.
class Precedents {
 public:
  static constexpr size_t kRemembered = 16384;
  static constexpr size_t kCandidates = 32;
  static constexpr size_t kFeatures = 28;
  using Judge = Attention<kCandidates, kFeatures, 4, 16>;

  // A job's circumstances when it was submitted.
  struct Case {
    static Case Of(const Situation& situation);
    void Transfer(Archive& archive);

    Submission job;
    std::array<uint32_t, 2> earlier_kinds{};  // Of its user's two jobs before it.
    // All log2(1 + x):
    float gap = 0;           // since the user's last submission;
    float last_runtime = 0;  // of the user's last job to finish;
    float idle = 0;          // since that finish;
    float burst = 0;         // the job's place in its user's burst.
  };

  struct Question {
    void Transfer(Archive& archive);

    Judge::Question features;
    Judge::Column same{};    // log2 of each candidate's runtime,
    Judge::Column scaled{};  // and of that runtime scaled by the ratio of the requests.
  };

  // No candidate is longer than `limit_s`.
  Question Ask(const Situation& situation, float limit_s) const;
  RuntimeDensity Answer(const Question& question) const;
  void Learn(const Question& question, uint32_t runtime_s);
  void Remember(const Case& finished, uint32_t runtime_s, int64_t at_s);
  void Transfer(Archive& archive);

 private:
  static constexpr size_t kChains = 5;
  using ChainKeys = std::array<uint32_t, kChains>;

  struct Record {
    Case circumstances;
    int64_t finished_at_s = 0;
    uint32_t runtime_s = 0;
    // Derived from the above, and not stored:
    ChainKeys keys{};
    std::array<uint16_t, kChains> back{};  // How many records ago the chain's last was; 0 for none.
  };
  struct Found;
  struct Facts;

  static ChainKeys KeysOf(const Case& circumstances);
  Found Find(const Case& circumstances) const;
  static Facts FactsOf(const Found& found, const Case& now);

  std::vector<Record> records_ = std::vector<Record>(kRemembered);  // A ring.
  std::vector<uint64_t> heads_ =
      std::vector<uint64_t>(4 * kRemembered);  // Chain's last number + 1.
  uint64_t count_ = 0;
  Judge judge_;
};

}  // namespace jobcast::forecast
