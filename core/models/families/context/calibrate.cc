#include "core/models/families/context/calibrate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>

#include "core/models/families/context/figures.h"
#include "core/models/families/context/reweight.h"
#include "core/models/families/context/tables.h"
#include "core/models/families/context/walker.h"
#include "core/models/fitting/calibration.h"
#include "core/models/parts/attributes/fit_attributes.h"
#include "core/models/streams/job_buffer.h"
#include "core/simulation/service_metrics.h"
#include "core/stats/descriptive/sample.h"
#include "core/stats/portable_math.h"
#include "jobcast/v1/context.pb.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast::context {
namespace {

// By hand: these trade a fit's time against the noise of its steps.
constexpr size_t kMostStreamJobs = 500'000;
constexpr size_t kIterationJobs = 400'000;
constexpr size_t kFewestIterations = 8;
constexpr size_t kMostIterations = 28;
constexpr size_t kMostStreams = 6;
// In less time the recent work hardly moves, so the log cannot show how users answer it.
constexpr int64_t kLeastFeedbackS = int64_t{4} * kFadingS;
// Far from the seeds that people pick, so that what they measure was not calibrated on.
constexpr uint64_t kFirstSeed = uint64_t{0xca11b7a7e} << 24;

// A note that starts so is a stored model's only record that its waits were calibrated.
constexpr std::string_view kWaitsNote = "the mean wait under EASY";

// The means of the eight equally likely parts of a normal distribution.
constexpr std::array<double, 8> kHiddenStates = {-1.65, -0.89, -0.49, -0.16,
                                                 0.16,  0.49,  0.89,  1.65};

struct Dials {
  double pace = 0;
  double size_pull = 0;
  double runtime_pull = 0;
  double hidden_state_variance = 0;
  double heavy_restraint = 0;
  double short_restraint = 0;
};

// What the dials act on, for each cell.
struct Traits {
  std::vector<double> size;  // Standard scores of the mean logarithms.
  std::vector<double> runtime;
  std::vector<double> heavy;    // From 0 to 1: how much a run adds to the work,
  std::vector<double> fragile;  // and how much to the slowdown if it has to wait.
};

double Mean(std::span<const double> values, std::span<const double> shares) {
  return std::inner_product(values.begin(), values.end(), shares.begin(), 0.0);
}

void Standardise(std::span<const double> shares, std::vector<double>& values) {
  const double mean = Mean(values, shares);
  double variance = 1e-6;
  for (size_t i = 0; i < values.size(); ++i) {
    variance += shares[i] * (values[i] - mean) * (values[i] - mean);
  }
  // The bound keeps a rare, extreme cell from trapping the chain.
  for (double& value : values) value = std::clamp((value - mean) / std::sqrt(variance), -1.5, 1.5);
}

void Saturate(std::span<const double> shares, std::vector<double>& values) {
  const double mean = Mean(values, shares);
  for (double& value : values) value = value > 0 ? value / (value + mean) : 0;
}

Traits FindTraits(const Trace& trace, const Counted& counted, const v1::ContextModel& model) {
  std::vector<double> runs(counted.switches.size());
  Traits traits{runs, runs, runs, runs};
  for (const Run& run : counted.runs) runs[model.kinds().cell(run.kind)] += 1;
  for (const Run& run : counted.runs) {
    const uint32_t cell = model.kinds().cell(run.kind);
    const double size = trace.size[run.first];
    traits.size[cell] += portable::Log(size) / runs[cell];
    traits.runtime[cell] += portable::Log(1.0 + trace.runtime_s[run.first]) / runs[cell];
    for (size_t job = run.first; job < run.end(); ++job) {
      traits.heavy[cell] += size * trace.runtime_s[job] / runs[cell];
      traits.fragile[cell] += std::sqrt(size) / std::max(trace.runtime_s[job], 10U) / runs[cell];
    }
  }
  const std::vector<double> shares = Shares(counted.switches);
  Standardise(shares, traits.size);
  Standardise(shares, traits.runtime);
  Saturate(shares, traits.heavy);
  Saturate(shares, traits.fragile);
  return traits;
}

// A bounded error, so that the mean over streams is near their median.
double Excess(double made, double wanted, double bound) {
  return std::clamp(portable::Log((made + 1e-9) / (wanted + 1e-9)), -bound, bound);
}

void Turn(double& dial, double step, double least, double most) {
  dial = std::clamp(dial + step, least, most);
}

class ContextCalibration final : public Calibration {
 public:
  // `attributes` gives the streams their GPUs if the machine has any, and is otherwise null.
  ContextCalibration(const Trace& trace, const Counted& counted, const Resources& machine,
                     const Attributes* attributes, Tables tables, v1::ContextModel& model)
      : trace_(trace),
        counted_(counted),
        machine_(machine),
        attributes_(attributes),
        model_(model),
        traits_(FindTraits(trace, counted, model)),
        switch_weights_(model.choice().switch_weights().begin(),
                        model.choice().switch_weights().end()),
        gap_weights_(model.gaps().weights().begin(), model.gaps().weights().end()),
        wanted_(Measure(trace, BusyHours(trace, model.control().work_rate()))),
        tables_(std::move(tables)),
        cell_factors_(counted.switches.size(), 1),
        buffer_(attributes == nullptr ? FamilyColumns() : attributes->columns(),
                std::min(trace.jobs(), kMostStreamJobs)) {
    if (const ServiceMetrics service = Serve(trace); service.wait_s >= kLeastTellingWaitS)
      service_ = service;
    made_.procs = trace.procs;
    made_.calendar = trace.calendar;
  }

  size_t streams() const {
    return std::clamp<size_t>(kIterationJobs / made_.jobs(), 1, kMostStreams);
  }

  void RunStream(uint64_t seed, double gain) override {
    const StreamStart start{.seed = seed, .start_time = trace_.submit_time.front()};
    Walker(tables_, trace_.calendar, start, AnyPosition(tables_, seed), &row_counts_)
        .Fill(buffer_.batch());
    if (attributes_ != nullptr) {
      Attributes::Draws(*attributes_, seed, kFirstSharedLane).Fill(buffer_.batch());
    }
    const std::vector<BusyHour> busy = BusyHours(made_, tables_.control.work_rate);
    week_.Add(busy);
    TurnDials(Measure(made_, busy), gain);
  }

  Status EndIteration(size_t /*iteration*/, double gain) override {
    ReweightCells(tables_, row_counts_, counted_.switches, gain, cell_factors_);
    ReweightGaps(tables_, row_counts_, gap_weights_, gain, model_);
    ReweightPauses(tables_, row_counts_, counted_.pauses, gain, model_);
    ReweightHours(week_, 0.7 * gain, model_);
    ApplyDials();
    ASSIGN_OR_RETURN(tables_, Tables::Load(model_, trace_.procs));
    row_counts_ = RowCounts(tables_);
    week_ = {};
    return OkStatus();
  }

  // How near the later streams came to the log's queueing.
  std::string Outcome() const {
    if (trace_.SpanS() < kLeastFeedbackS) return "the log is too short to calibrate waits on";
    if (!service_) return "the log's jobs hardly queue under EASY, so waits were not calibrated";
    std::vector<double> waits_s(waits_s_.begin() + waits_s_.size() / 2, waits_s_.end());
    std::ranges::sort(waits_s);
    return fmt::format(
        "{} is {:.0f} s in the log, and was {:.0f} to {:.0f} s in the middle half of the last "
        "streams of the calibration",
        kWaitsNote, service_->wait_s, Quantile(waits_s, 0.25), Quantile(waits_s, 0.75));
  }

 private:
  ServiceMetrics Serve(const Trace& jobs) const {
    return SimulateService(jobs, machine_, EasyPolicy());
  }

  // Each step is the error over a rough idea of the dial's effect. The factors and bounds are
  // by hand, in the sense of estimate.h.
  void TurnDials(const Figures& made, double iteration_gain) {
    const double gain = iteration_gain / streams();
    // The stream's own correction hides most of an error in the pace.
    const double hidden =
        std::min(1 + model_.control().work_gain() * kPaceStep * made_.SpanS(), 16.0);
    Turn(dials_.pace, 0.7 * gain * hidden * Excess(trace_.Load(), made_.Load(), 0.05), -3, 3);

    const double switches =
        std::accumulate(counted_.switches.begin(), counted_.switches.end(), 0.0);
    const double pull = gain / std::max(switches / trace_.jobs(), 0.25);  // Only a switch feels it.
    Turn(dials_.size_pull, pull * (wanted_.size_memory - made.size_memory), -1, 1);
    Turn(dials_.runtime_pull, pull * (wanted_.runtime_memory - made.runtime_memory), -1, 1);
    Turn(dials_.hidden_state_variance, gain * Excess(wanted_.crowding, made.crowding, 0.3), 0, 2);
    if (trace_.SpanS() < kLeastFeedbackS) return;
    if (!service_) {
      Turn(dials_.heavy_restraint, gain * Excess(made.work_spread, wanted_.work_spread, 0.4), -0.1,
           2);
      return;
    }

    const ServiceMetrics service = Serve(made_);
    waits_s_.push_back(service.wait_s);
    // Restraint does less the more there is of it, so the early steps grow with it.
    const double stride = gain * (1 + 3 * iteration_gain * std::max(dials_.heavy_restraint, 0.0));
    Turn(dials_.heavy_restraint, stride * Excess(service.wait_s, service_->wait_s, 0.4), -1, 3);
    const double excess = Excess(service.bounded_slowdown * service_->wait_s,
                                 service_->bounded_slowdown * service.wait_s, 0.4);
    Turn(dials_.short_restraint, 2 * gain * excess, -1.5, 1.5);
  }

  void ApplyDials() {
    v1::ContextModel::Choice& choice = *model_.mutable_choice();
    v1::ContextModel::Control& control = *model_.mutable_control();
    const uint32_t cells = choice.cells();
    for (uint32_t entry = 0; entry < cells * cells; ++entry) {
      const uint32_t last = entry / cells;
      const uint32_t next = entry % cells;
      const double pull = dials_.size_pull * traits_.size[last] * traits_.size[next] +
                          dials_.runtime_pull * traits_.runtime[last] * traits_.runtime[next];
      choice.set_switch_weights(entry,
                                switch_weights_[entry] * cell_factors_[next] * portable::Exp(pull));
    }
    for (uint32_t level = 0; level < kWorkLevels; ++level) {
      const double pressure = level - (kWorkLevels - 1) / 2.0;
      for (uint32_t cell = 0; cell < cells; ++cell) {
        const double restraint = dials_.heavy_restraint * traits_.heavy[cell] +
                                 dials_.short_restraint * traits_.fragile[cell];
        choice.set_level_factors(level * cells + cell, portable::Exp(-pressure * restraint));
      }
      control.set_level_paces(level,
                              (dials_.pace - pressure * dials_.heavy_restraint / 2) / kPaceStep);
    }
    control.clear_mood_paces();
    for (const double hidden_state : kHiddenStates) {
      control.add_mood_paces(hidden_state * std::sqrt(dials_.hidden_state_variance) / kPaceStep);
    }
  }

  const Trace& trace_;
  const Counted& counted_;
  const Resources machine_;
  const Attributes* const attributes_;
  v1::ContextModel& model_;
  const Traits traits_;
  const std::vector<float> switch_weights_;  // As they were counted.
  const std::vector<float> gap_weights_;
  const Figures wanted_;
  std::optional<ServiceMetrics> service_;  // Of the log, if its jobs queue.

  Tables tables_;
  RowCounts row_counts_{tables_};  // These two are of this iteration's streams.
  WeekCounts week_;
  Dials dials_;
  std::vector<double> cell_factors_;
  JobBuffer buffer_;
  Trace& made_ = buffer_.trace();
  std::vector<double> waits_s_;  // Of each stream so far.
};

}  // namespace

Status Calibrate(Fitting& fitting, const Counted& counted, v1::ContextModel& model) {
  // More iterations would only chase the noise of a small log.
  const size_t iterations =
      std::clamp<size_t>(fitting.trace.jobs() / 400, kFewestIterations, kMostIterations);
  const Resources machine = MachineOf(fitting.trace);
  std::unique_ptr<const Attributes> attributes;
  if (machine.gpus > 0) {
    ASSIGN_OR_RETURN(attributes, DraftAttributes(fitting, ColumnsOf(model)));
    fitting.notes.push_back(
        fmt::format("the log's jobs wait mostly for GPUs, so the calibration counts those too: {}, "
                    "its peak use",
                    machine.gpus));
  }
  ASSIGN_OR_RETURN(Tables tables, Tables::Load(model, fitting.trace.procs));
  ContextCalibration calibration(fitting.trace, counted, machine, attributes.get(),
                                 std::move(tables), model);
  // The gains are by hand.
  RETURN_IF_ERROR(calibration.Run({.iterations = iterations,
                                   .streams = calibration.streams(),
                                   .first_seed = kFirstSeed,
                                   .gain_scale = 4,
                                   .most_gain = 0.8},
                                  fitting.progress));
  fitting.notes.push_back(calibration.Outcome());
  return OkStatus();
}

Targets FitTargets(const v1::ModelInfo& model) {
  Targets targets = {Target::kSizes,           Target::kRuntimes, Target::kSizeWithRuntime,
                     Target::kAutocorrelation, Target::kWork,     Target::kGaps,
                     Target::kDailyCycle,      Target::kBursts};
  for (const std::string& note : model.notes()) {
    if (note.starts_with(kWaitsNote)) targets.insert(Target::kEasyWaits);
  }
  return targets;
}

}  // namespace jobcast::context
