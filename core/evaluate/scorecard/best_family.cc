#include "core/evaluate/scorecard/best_family.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/base/text.h"
#include "core/evaluate/scorecard/scorecard.h"
#include "core/models/family_table.h"
#include "core/models/fitting/fit.h"

namespace jobcast {
namespace {

constexpr uint32_t kRankingSeeds = 5;

// Names the family in each stage, and tells a cancellation from the family's own failure.
class FamilyProgress : public Progress {
 public:
  FamilyProgress(std::string_view family, Progress& outer) : family_(family), outer_(outer) {}

  Status Step(std::string_view stage, double fraction) override {
    cancellation_.Update(outer_.Step(fmt::format("{}: {}", family_, stage), fraction));
    return cancellation_;
  }
  const Status& cancellation() const { return cancellation_; }

 private:
  std::string_view family_;
  Progress& outer_;
  Status cancellation_;
};

StatusOr<ModelPtr> FitAndScore(const Trace& log, Progress& progress,
                               v1::FamilyRanking::Entry& entry) {
  ASSIGN_OR_RETURN(ModelPtr model, FitModel(log, entry.family(), {}, progress));
  v1::ValidateOptions options;
  options.set_seeds(kRankingSeeds);
  ASSIGN_OR_RETURN(const v1::Scorecard card,
                   Validate(model, log, options, progress, WhatIfs::kLeftOut));
  entry.set_misfit(card.misfit());
  for (const v1::ScoreLine& line : card.lines()) {
    if (line.in_misfit()) *entry.add_lines() = line;
  }
  return model;
}

double RankOf(const v1::FamilyRanking::Entry& entry) {
  return entry.has_misfit() ? entry.misfit() : std::numeric_limits<double>::infinity();
}

}  // namespace

Status CheckAutoOptions(const OptionValues& options) {
  if (options.empty()) return OkStatus();
  return InvalidArgument(
      "the family auto takes no options, but {} was given: name a family to set it",
      Quoted(options.begin()->first));
}

StatusOr<BestFamily> FitBestFamily(const Trace& log, Progress& progress) {
  BestFamily best;
  double least_misfit = std::numeric_limits<double>::infinity();
  Status first_failure;
  for (const Family& family : Families()) {
    if (family.copies_log) continue;
    v1::FamilyRanking::Entry& entry = *best.ranking.add_entries();
    entry.set_family(family.name);
    FamilyProgress family_progress(family.name, progress);
    StatusOr<ModelPtr> model = FitAndScore(log, family_progress, entry);
    RETURN_IF_ERROR(family_progress.cancellation());
    if (!model.ok()) {
      entry.set_failure(MessageOf(model.status()));
      first_failure.Update(model.status());
    } else if (entry.misfit() < least_misfit) {
      least_misfit = entry.misfit();
      best.model = *std::move(model);
    }
  }
  if (!best.model) return first_failure;
  auto& entries = *best.ranking.mutable_entries();
  std::stable_sort(entries.pointer_begin(), entries.pointer_end(),
                   [](const auto* a, const auto* b) { return RankOf(*a) < RankOf(*b); });
  return best;
}

StatusOr<BestFamily> FitFamilyOrBest(const Trace& log, std::string_view family,
                                     const OptionValues& options, Progress& progress) {
  if (family == kAutoFamily) return FitBestFamily(log, progress);
  ASSIGN_OR_RETURN(ModelPtr model, FitModel(log, family, options, progress));
  return BestFamily{.model = std::move(model)};
}

}  // namespace jobcast
