#include <map>

#include "core/evaluate/scorecard/scorecard.h"
#include "core/models/fitting/fit.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {
namespace {

using testing::Contains;
using testing::HasSubstr;

ModelPtr Resampled(const Trace& log) {
  Progress progress;
  return FitModel(log, "resample", {}, progress).value();
}

v1::Scorecard CardOf(const ModelPtr& model, const Trace& log) {
  v1::ValidateOptions options;
  options.set_seeds(3);
  options.set_skip_simulation(true);
  Progress progress;
  return Validate(model, log, options, progress).value();
}

std::map<std::string, v1::ScoreLine> AttributeLines(const v1::Scorecard& card) {
  std::map<std::string, v1::ScoreLine> lines;
  for (const v1::ScoreLine& line : card.lines()) {
    if (line.group() == "Resources and outcomes") lines[line.name()] = line;
  }
  return lines;
}

Trace WithoutAttributes(Trace log) {
  log.nodes = log.gpus = log.memory_mib = log.account = log.application = {};
  std::ranges::fill(log.state, JobState::kCompleted);
  return log;
}

TEST(AttributeLines, MeasureWhatWasChangedInTheLog) {
  const Trace log = ToyLogWithAttributes(3000);
  const ModelPtr model = Resampled(log);
  const auto own = AttributeLines(CardOf(model, log));
  EXPECT_EQ(own.size(), 11);
  for (const auto& [name, line] : own) {
    EXPECT_EQ(line.verdict(), v1::VERDICT_GOOD) << name;
    EXPECT_TRUE(line.calibrated() && !line.in_misfit()) << name;
  }

  Trace changed = log;
  double timeouts = 0;
  for (size_t i = 0; i < log.jobs(); ++i) {
    changed.memory_mib[i] = 2 * log.memory_mib[i] + 1;
    if (log.state[i] != JobState::kTimeout) continue;
    changed.state[i] = JobState::kCompleted;
    timeouts += 1.0 / static_cast<double>(log.jobs());
  }
  const auto lines = AttributeLines(CardOf(model, changed));
  // The model's own errors are within the tolerances, as checked above.
  EXPECT_NEAR(lines.at("memory_mib_seconds").error(), -0.5, 0.05);
  EXPECT_GT(lines.at("unseen_resources").error(), 0.95);
  EXPECT_NEAR(lines.at("states").error(), timeouts, lines.at("states").tolerance());
  EXPECT_EQ(lines.at("ks_memory_mib").verdict(), v1::VERDICT_POOR);
  EXPECT_EQ(lines.at("ks_gpus").error(), own.at("ks_gpus").error());
  EXPECT_FALSE(lines.contains("timeouts_at_limit"));
}

TEST(AttributeLines, LeaveTheMisfitAloneAndNeedBothSides) {
  const Trace log = ToyLogWithAttributes(1000);
  const Trace bare = WithoutAttributes(log);
  const v1::Scorecard plain = CardOf(Resampled(bare), bare);
  EXPECT_TRUE(AttributeLines(plain).empty());
  EXPECT_EQ(CardOf(Resampled(log), log).misfit(), plain.misfit());
  const v1::Scorecard lacking = CardOf(Resampled(bare), log);
  EXPECT_TRUE(AttributeLines(lacking).empty());
  EXPECT_THAT(lacking.warnings(), Contains(HasSubstr("nodes, GPUs and memory, which the model")));
}

}  // namespace
}  // namespace jobcast
