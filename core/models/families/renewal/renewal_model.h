#pragma once

// The form that the lublin, jann and hypergamma families share: independent streams of independent
// jobs, merged by time. A family tabulates its distributions into streams, and this draws them.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/models/families/renewal/time_table.h"
#include "core/models/family_model.h"
#include "core/models/parts/arrivals/weekly_cycle.h"

namespace jobcast {

// Sizes that are equally likely.
struct SizeRange {
  double MeanSize() const { return least + (count - 1) / 2.0; }

  uint32_t least = 1;
  uint32_t count = 1;
  double weight = 0;       // Of the whole range, relative to the stream's other ranges.
  double first_share = 1;  // The probability of the first service table, rather than the last.
};

// Cuts the sizes from `least` to `most` into ranges under 1% wide, weighted by their counts.
std::vector<SizeRange> NarrowRanges(uint32_t least, uint32_t most);

struct StreamGaps {
  double MeanS() const { return table.Mean(correction.factor, correction.most_s); }

  TimeTable table;  // In virtual seconds.
  Correction correction;
};

struct StreamJobs {
  struct Means {
    double runtime_s = 0;
    double work_s = 0;  // Size x runtime.
  };
  Means ExactMeans() const;

  std::vector<SizeRange> sizes;
  std::vector<TimeTable> service;  // One or two.
  // If set, service is the runtime on this many processors, and falls in proportion with more.
  std::optional<double> service_size;
  Correction correction;  // Of the runtime.
  double rounding = 0.5;  // Added to the runtime before it is rounded down.
};

struct RenewalStream {
  StreamGaps gaps;
  StreamJobs jobs;
  WeeklyCycle cycle;
};

// What merged streams give in the long run.
struct LongRun {
  static LongRun Of(const std::vector<RenewalStream>& streams);

  double mean_gap_s = 0;
  double mean_runtime_s = 0;
  double mean_work_s = 0;
};

class RenewalModel : public FamilyModel {
 public:
  // Each stream has a positive mean gap. `queue_names` is empty, or names the streams.
  RenewalModel(std::vector<RenewalStream> streams, std::vector<ParameterTable> parameters,
               std::vector<std::string> queue_names = {});
  ~RenewalModel() override;

  FamilyColumns Columns() const override { return {.queue_names = queue_names_}; }
  std::unique_ptr<Generator> NewGenerator(const StreamStart& start) const override;
  std::vector<ParameterTable> Parameters() const override { return parameters_; }

 private:
  class Source;
  class Merger;

  std::vector<Source> sources_;
  std::vector<ParameterTable> parameters_;
  std::vector<std::string> queue_names_;
};

}  // namespace jobcast
