#include "core/models/families/markov/markov_model.h"

#include <algorithm>
#include <array>

#include "jobcast/v1/markov.pb.h"

namespace jobcast {

class MarkovModel::Walk final : public Generator {
 public:
  Walk(const MarkovModel& model, const StreamStart& start) : model_(model), random_(start.seed) {
    const uint32_t pair = AliasTable(model.StartWeights(start.last_job)).Draw(random_.Bits());
    size_state_ = pair / model.runtime_.states();
    runtime_state_ = pair % model.runtime_.states();
  }

  void Fill(const JobBatch& batch) override {
    const Chain& size = model_.size_;
    const Chain& runtime = model_.runtime_;
    // By whether the runtime state stays, out of 2^32.
    const std::array<uint64_t, 2> adjust_below = {
        static_cast<uint64_t>(model_.coupling_.Probability(0, 1) * 0x1p32),
        static_cast<uint64_t>(model_.coupling_.Probability(0, 0) * 0x1p32)};
    uint32_t j = size_state_;
    uint32_t m = runtime_state_;
    for (size_t i = 0; i < batch.jobs(); ++i) {
      const uint64_t step_bits = random_.Bits();
      const uint64_t value_bits = random_.Bits();
      const uint32_t k = size.Step(j, step_bits >> 32);
      const uint32_t n = runtime.Step(m, step_bits);
      const uint32_t target = model_.targets_[(m * runtime.states() + n) * size.states() + j];
      const uint32_t adjust = -static_cast<uint32_t>(j != k) &
                              -static_cast<uint32_t>(random_.Bits() >> 32 < adjust_below[m == n]);
      batch.size[i] = size.Value((target & adjust) | (k & ~adjust), value_bits >> 32);
      batch.runtime_s[i] = runtime.Value(n, value_bits);
      // The chain goes on from its own state: feeding the adjusted one back wrecks the marginal.
      j = k;
      m = n;
    }
    size_state_ = j;
    runtime_state_ = m;
  }

  void Sync(Checkpoint& checkpoint) override {
    checkpoint.Position(random_);
    checkpoint.Index(size_state_, model_.size_.states());
    checkpoint.Index(runtime_state_, model_.runtime_.states());
  }

 private:
  const MarkovModel& model_;
  Random random_;
  uint32_t size_state_ = 0;
  uint32_t runtime_state_ = 0;
};

LoadedFamily MarkovModel::Load(const v1::MarkovModel& stored, const Site& site) {
  const int a = stored.size().classes_size();
  const int b = stored.runtime().classes_size();
  if (std::min(a, b) < 1 || std::max(a, b) > static_cast<int>(kClasses) ||
      stored.jobs_size() != a * b) {
    return InvalidArgument(
        "{} size states, {} runtime states and {} counts of jobs; a chain has 1 to "
        "{} states, and each pair a count",
        a, b, stored.jobs_size(), kClasses);
  }
  if (std::abs(stored.cor0()) > 1 || std::abs(stored.cor1()) > 1) {
    return InvalidArgument("cor0 is {} and cor1 is {}; each must be from -1 to 1", stored.cor0(),
                           stored.cor1());
  }
  auto model = std::make_unique<MarkovModel>();
  model->jobs_.assign(stored.jobs().begin(), stored.jobs().end());
  std::vector<double> by_size(a);
  std::vector<double> by_runtime(b);
  for (int pair = 0; pair < a * b; ++pair) {
    by_size[pair / b] += model->jobs_[pair];
    by_runtime[pair % b] += model->jobs_[pair];
  }
  if (const auto empty = std::find(by_size.begin(), by_size.end(), 0); empty != by_size.end()) {
    return InvalidArgument("size state {} has 0 jobs; each state has some",
                           empty - by_size.begin());
  }
  ASSIGN_OR_RETURN(model->size_, Chain::Load(stored.size(), by_size, 1, site.procs));
  ASSIGN_OR_RETURN(model->runtime_, Chain::Load(stored.runtime(), by_runtime, 0, kLargestValue));
  model->coupling_ = {a, b, stored.cor0(), stored.cor1()};
  for (int step = 0; step < b * b; ++step) {
    for (int j = 0; j < a; ++j)
      model->targets_.push_back(model->coupling_.Target(j, step / b, step % b));
  }
  return model;
}

std::vector<double> MarkovModel::StartWeights(const std::optional<LastJob>& last) const {
  if (!last) return jobs_;
  std::vector<double> weights(jobs_.size());
  const size_t row = size_.NearestState(last->size) * runtime_.states();
  if (last->runtime_s) {
    weights[row + runtime_.NearestState(*last->runtime_s)] = 1;
  } else {
    std::copy_n(&jobs_[row], runtime_.states(), &weights[row]);
  }
  return weights;
}

std::unique_ptr<Generator> MarkovModel::NewGenerator(const StreamStart& start) const {
  return std::make_unique<Walk>(*this, start);
}

std::vector<ParameterTable> MarkovModel::Parameters() const {
  return {{"Coupling",
           {"size states a", "runtime states b", "cor0", "cor1"},
           {{static_cast<double>(size_.states()), static_cast<double>(runtime_.states()),
             coupling_.cor0, coupling_.cor1}}},
          size_.Parameters("Size chain, in processors"),
          runtime_.Parameters("Runtime chain, in seconds")};
}

}  // namespace jobcast
