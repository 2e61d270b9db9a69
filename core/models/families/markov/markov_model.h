#pragma once

#include <cstdint>
#include <vector>

#include "core/models/families/markov/chain.h"
#include "core/models/families/markov/coupling.h"
#include "core/models/family.h"

namespace jobcast {
namespace v1 {
class MarkovModel;
}

class MarkovModel final : public FamilyModel {
 public:
  static LoadedFamily Load(const v1::MarkovModel& stored, const Site& site);

  FamilyColumns Columns() const override { return {.submit_time = false}; }
  std::unique_ptr<Generator> NewGenerator(const StreamStart& start) const override;
  std::vector<ParameterTable> Parameters() const override;
  bool HasMemory() const override { return true; }
  std::optional<NextJob> Predict(const LastJob& last, uint32_t ahead) const override;

 private:
  class Walk;

  // The weight of each (size state, runtime state) at the start, row by row: the last job's own
  // states; the runtimes seen with its size where its own is unknown; the log's jobs with none.
  std::vector<double> StartWeights(const std::optional<LastJob>& last) const;

  Chain size_;
  Chain runtime_;
  Coupling coupling_;
  std::vector<double> jobs_;
  std::vector<uint8_t> targets_;  // Coupling::Target, by m, n and j.
};

}  // namespace jobcast
