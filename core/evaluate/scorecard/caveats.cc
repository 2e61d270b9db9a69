#include "core/evaluate/scorecard/caveats.h"

#include <string_view>

#include "core/base/text.h"
#include "core/models/family_table.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {
namespace {

std::string ImpossibleLoad(std::string_view whose, double load, uint32_t procs) {
  return fmt::format(
      "no line is judged, because {} is at a load of {:.2f} on {} processor{}, which no machine "
      "can sustain: check the machine's size (`procs`), the units of sizes and runtimes, and that "
      "the log is more than one burst",
      whose, load, FormatCount(procs), procs == 1 ? "" : "s");
}

template <typename Card>
void Withhold(const std::string& reason, Card& card) {
  if (reason.empty()) return;
  card.set_not_judged_reason(reason);
  for (v1::ScoreLine& line : *card.mutable_lines()) line.set_verdict(v1::VERDICT_NOT_JUDGED);
}

}  // namespace

Targets CalibratedOn(const Model& model, const Trace& log) {
  const v1::ModelInfo& info = model.info();
  const bool overlaps = info.has_log() && log.submit_time.back() >= info.start_time() &&
                        log.submit_time.front() - info.start_time() <= info.log().span_s();
  if (!overlaps) return {};
  Targets targets = TargetsOf(info);
  targets.insert(Target::kAttributes);
  return targets;
}

std::string WhyNotJudged(const Model& model, const Trace& log) {
  if (const double load = log.Load(); load > kHighestPlausibleLoad) {
    return ImpossibleLoad("the log", load, log.procs);
  }
  if (const double load = model.info().log().load(); load > kHighestPlausibleLoad) {
    return ImpossibleLoad("the log that the model was fitted to", load, model.procs());
  }
  return "";
}

void WithholdVerdicts(const std::string& reason, v1::Scorecard& card) {
  Withhold(reason, card);
  if (!reason.empty()) card.add_warnings(reason);
}

void WithholdVerdicts(const std::string& reason, v1::BriefScorecard& card) {
  Withhold(reason, card);
}

}  // namespace jobcast
