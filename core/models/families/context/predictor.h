#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/models/families/context/tables.h"
#include "core/models/families/context/walker.h"
#include "core/models/family_model.h"

namespace jobcast::context {

// What one real job says of the chain's position, and so of the next job.
//
// Given the job's classes of size and runtime, a kind is as likely as the jobs of those classes
// that it makes, and the job is anywhere in its run. Classes that the model lacks give way to the
// nearest. Any hidden state may hold, the recent work is at its mean, and nothing is ahead of its
// share.
class Predictor {
 public:
  // The tables outlive it.
  explicit Predictor(const Tables& tables);

  // A position drawn from that distribution.
  Position PositionAfter(const LastJob& last, uint64_t seed) const;

  // The distribution of the first job of a Walker that starts from such a position.
  NextJob Predict(const LastJob& last, const Calendar& calendar) const;

 private:
  // A pair of classes that the model makes, and what comes after a job in it.
  struct Pair {
    uint32_t size_class = 0;
    uint32_t runtime_class = 0;
    double jobs = 0;
    std::vector<uint32_t> kinds;
    std::vector<double> kind_ends;  // The jobs that the kinds make here, summed up.
    std::vector<double> gap_types;  // Of the next gap.
    // The next job's pair, for each part of the week and then for the whole week.
    std::vector<std::vector<double>> next;
  };
  using Mix = std::vector<SparseRows::Entry>;

  std::vector<Mix> FindPairs();
  std::vector<Mix> GroupMixes(const std::vector<Mix>& kind_mixes) const;
  void FindSuccessors(Pair& pair, const std::vector<Mix>& kind_mixes,
                      const std::vector<Mix>& group_mixes) const;
  void FindPaces();

  Mix PairsOf(const LastJob& last) const;
  void AddGaps(uint32_t hour, uint32_t gap_type, uint32_t last_outcome, double weight,
               ClassDistribution& gaps) const;

  const Tables& tables_;
  std::vector<Pair> pairs_;                   // Sorted by their classes.
  std::array<Mix, kWeekHours> pace_levels_;   // Over the hidden states.
  std::vector<ClassDistribution> week_gaps_;  // [gap type][last outcome], over the week.
  std::vector<uint32_t> range_classes_;
};

}  // namespace jobcast::context
