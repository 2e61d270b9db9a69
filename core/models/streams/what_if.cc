#include "core/models/streams/what_if.h"

#include <algorithm>
#include <bit>

#include "core/base/text.h"
#include "core/models/parts/arrivals/weekly_cycle.h"
#include "core/models/parts/attributes/attributes.h"
#include "core/models/streams/pilot.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace {

constexpr double kHighestLoad = 10;
constexpr double kShortestMeanGapS = 0.001;
constexpr double kLongestMeanGapS = 365.0 * kDayS;

struct Scenario {
  std::shared_ptr<const ResizedFamily> resized;  // Null where sizes are scaled here instead.
  uint32_t from_procs = 1;
  uint32_t to_procs = 1;
  double stretch = 1;
  WeeklyCycle cycle;
  double gpu_factor = 0;  // On GPUs that are in proportion to the size; 0 to round them plainly.
};

// Serial jobs stay serial, so on a smaller machine they and their GPUs are more of the work. This
// factor gives the GPUs the share of it that they had in the log.
double GpuFactor(const Attributes& attributes, uint32_t from_procs, uint32_t to_procs) {
  double procs = 0;
  double gpus = 0;
  double scaled_procs = 0;
  double scaled_gpus = 0;
  for (const Attributes::Usage& usage : attributes.usage()) {
    const double scale = 1.0 * ScaleSize(usage.size, from_procs, to_procs) / usage.size;
    procs += usage.proc_seconds;
    gpus += usage.gpu_seconds;
    scaled_procs += scale * usage.proc_seconds;
    scaled_gpus += scale * usage.gpu_seconds;
  }
  return scaled_gpus > 0 ? (gpus / procs) / (scaled_gpus / scaled_procs) : 0;
}

class WhatIfGenerator final : public Generator {
 public:
  WhatIfGenerator(const Model& model, const StreamStart& start, Scenario scenario)
      : scenario_(std::move(scenario)),
        attributes_(model.attributes()),
        plain_(model.NewGenerator(start,
                                  scenario_.resized ? scenario_.resized->model.get() : nullptr)),
        plain_time_(start.start_time),
        clock_(scenario_.cycle, start.start_time),
        rounding_(start.seed, kFirstSharedLane + 3) {}

  void Fill(const JobBatch& batch) override {
    plain_->Fill(batch);
    for (int64_t& time : batch.submit_time) {
      const double gap_s = scenario_.cycle.Between(std::exchange(plain_time_, time), time);
      time = clock_.Advance(std::min(gap_s * scenario_.stretch, 1e12));
    }
    if (scenario_.from_procs == scenario_.to_procs) return;
    for (size_t i = 0; i < batch.jobs(); ++i) {
      const uint32_t size = batch.size[i];
      batch.size[i] = ScaleSize(size, scenario_.from_procs, scenario_.to_procs);
      const uint32_t gpus = ValueAt(batch.gpus, i);
      if (attributes_ != nullptr && batch.size[i] != size) attributes_->Scale(batch, i, size);
      if (scenario_.gpu_factor == 0 || gpus == 0 || gpus == kUnknown) continue;
      // Rounded at random, so that a job due a tenth of a GPU has one in one case of ten.
      const double due = scenario_.gpu_factor * gpus * batch.size[i] / size;
      batch.gpus[i] =
          static_cast<uint32_t>(std::min<double>(due + rounding_.Uniform(), kLargestValue));
    }
  }

  void Sync(Checkpoint& checkpoint) override {
    plain_->Sync(checkpoint);
    checkpoint.Time(plain_time_);
    clock_.Sync(checkpoint);
    if (scenario_.gpu_factor > 0) checkpoint.Position(rounding_);
  }

 private:
  const Scenario scenario_;
  const Attributes* attributes_;
  std::unique_ptr<Generator> plain_;
  int64_t plain_time_;
  VirtualClock clock_;
  Random rounding_;
};

}  // namespace

uint32_t ScaleSize(uint32_t size, uint32_t from_procs, uint32_t to_procs) {
  if (size == 1 || from_procs == to_procs) return size;
  if (size >= from_procs) return to_procs;
  const uint64_t scaled =
      std::max<uint64_t>((uint64_t{size} * to_procs + from_procs / 2) / from_procs, 1);
  if (!std::has_single_bit(size)) return scaled;
  const uint64_t lower = std::bit_floor(scaled);
  return scaled * scaled > 2 * lower * lower && 2 * lower <= to_procs ? 2 * lower : lower;
}

StatusOr<std::unique_ptr<Generator>> NewWhatIfGenerator(const Model& model,
                                                        const StreamStart& start, uint32_t procs,
                                                        std::optional<double> load,
                                                        Progress& progress) {
  if (procs == 0 || procs > kLargestValue) {
    return InvalidArgument("procs is {}; it must be from 1 to {}", procs, kLargestValue);
  }
  if (load && !(*load > 0 && *load <= kHighestLoad)) {
    return InvalidArgument(
        "load is {}; it must be above 0 and at most {}, where 1 fills the machine", *load,
        kHighestLoad);
  }
  if (!load && procs == model.procs()) return model.NewGenerator(start);

  Scenario scenario{.from_procs = model.procs(), .to_procs = procs};
  const Pilot& pilot = model.pilot();
  if (procs != model.procs()) {
    ASSIGN_OR_RETURN(scenario.resized, pilot.Resized(procs, progress));
  }
  const Demand* demand = nullptr;
  if (!scenario.resized || !load) {
    ASSIGN_OR_RETURN(demand, pilot.demand(progress));
  }
  if (scenario.resized) scenario.from_procs = procs;
  if (scenario.from_procs != procs && model.attributes() != nullptr) {
    scenario.gpu_factor = GpuFactor(*model.attributes(), scenario.from_procs, procs);
  }
  const Offer plain = scenario.resized ? scenario.resized->offer : demand->On(model.procs(), procs);
  if (plain.load == 0) {
    return InvalidArgument("the model's jobs all run for 0 s, so no load can be reached");
  }
  const double target = load ? *load : demand->On(model.procs(), model.procs()).load;
  scenario.stretch = plain.load / target;
  const double mean_gap_s = plain.mean_gap_s * scenario.stretch;
  if (!(mean_gap_s >= kShortestMeanGapS && mean_gap_s <= kLongestMeanGapS)) {
    return InvalidArgument(
        "a load of {:.3g} on {} processors needs a job every {:.3g} s; the mean gap must be from a "
        "millisecond to a year",
        target, FormatCount(procs), mean_gap_s);
  }
  ASSIGN_OR_RETURN(scenario.cycle, WeeklyCycle::Make(plain.cycle, model.calendar()));
  return std::make_unique<WhatIfGenerator>(model, start, std::move(scenario));
}

std::vector<std::string> WarningsAbout(const Model& model, uint32_t procs) {
  std::vector<std::string> warnings = model.family_model().Warnings();
  if (procs == model.procs() || !model.columns().uses_gpus) return warnings;
  if (model.family_model().ForMachine(procs) != nullptr) {
    warnings.push_back(
        fmt::format("the family {} sizes its jobs anew for another machine, so their demand for "
                    "GPUs may be far "
                    "from the log's share of the work",
                    model.family()));
  } else if (model.attributes()->usage().empty()) {
    warnings.emplace_back(
        "on another machine, this model's demand for GPUs may be several times off, since every "
        "job "
        "keeps at least one; a new fit keeps their share of the work");
  }
  return warnings;
}

}  // namespace jobcast
