#include "core/trace/rows/steps.h"

#include <algorithm>

#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace {

using enum Field;

constexpr Field kOwnerFields[] = {kUser, kPartition, kQueue, kRequested};

bool IsStepName(std::string_view name) {
  return name == "batch" || name == "extern" || name == "interactive";
}

std::string_view IdOf(const Row& row) { return row[row[kId].text.empty() ? kRawId : kId].text; }

int64_t OwnerColumns(const Row& row) {
  return std::ranges::count_if(kOwnerFields, [&](Field field) { return row.Has(field); });
}

// A limit of UNLIMITED is a job's.
bool HasOwner(const Row& row) {
  return std::ranges::any_of(kOwnerFields, [&](Field field) {
    const std::string_view text = row[field].text;
    return !IsAbsent(text) || StartsWithAnyCase(text, "unlimited") ||
           StartsWithAnyCase(text, "partition");
  });
}

}  // namespace

void StepFinder::Survey(std::span<const Row> sample) {
  has_float_ids_ = std::ranges::any_of(sample, [](const Row& row) { return !IdOf(row).empty(); }) &&
                   std::ranges::all_of(sample,
                                       [](const Row& row) {
                                         return IdOf(row).empty() ||
                                                IdOf(row).find('.') != std::string_view::npos;
                                       }) &&
                   std::ranges::any_of(sample, [](const Row& row) {
                     return IdOf(row).ends_with(".0") && (HasOwner(row) || OwnerColumns(row) == 0);
                   });
  StepFinder ahead = *this;
  has_steps_ = std::ranges::any_of(
      sample, [&](const Row& row) { return ahead.Judge(row) != Verdict::kJob; });
}

bool StepFinder::HasStepsId(std::string_view id) const {
  const size_t dot = id.find('.');
  if (dot == std::string_view::npos) return false;
  const std::string_view step = id.substr(dot + 1);
  if (IsStepName(step)) return true;
  // A spreadsheet may have written the number as 1.2E+06.
  if (Lower(step).find("e+0") != std::string::npos || (has_float_ids_ && step == "0")) return false;
  if (dialect_ == Dialect::kSlurm) return true;
  // Elsewhere "12.0" may be HTCondor's job, and "12.head" is one of PBS.
  return !step.empty() && IsDigit(step[0]) && (has_steps_ || id.substr(0, dot) == job_id_);
}

bool StepFinder::LacksOwner(const Row& row, std::string_view id) const {
  if (!job_has_owner_ || HasOwner(row)) return false;
  if (!id.empty()) return id == job_id_;
  if (dialect_ == Dialect::kSlurm || IsStepName(row[kName].text)) return true;
  // A job may just lack its user, but a step is also submitted as it starts.
  const bool starts_at_once = row.Has(kStart) && row[kSubmit].text == row[kStart].text;
  return has_steps_ || (starts_at_once && OwnerColumns(row) > 1);
}

StepFinder::Verdict StepFinder::Judge(const Row& row) {
  if (dialect_ != Dialect::kSlurm && dialect_ != Dialect::kTable) return Verdict::kJob;
  const std::string_view id = IdOf(row);
  if (HasStepsId(id) || LacksOwner(row, id)) {
    has_steps_ = true;
    return Verdict::kStep;
  }
  if (id.empty() && OwnerColumns(row) == 0) {
    // These two steps start with their job.
    const std::string_view name = row[kName].text;
    const std::string_view start = row[row.Has(kStart) ? kStart : kEnd].text;
    const bool is_with_job =
        start.empty() ? follows_batch_ && name == "extern" : start == job_start_;
    if ((name == "batch" || name == "extern") && is_with_job) return Verdict::kHidden;
    follows_batch_ = name == "batch";
    job_start_ = IsStepName(name) ? "" : start;
  }
  job_id_ = id;
  job_has_owner_ = HasOwner(row);
  return Verdict::kJob;
}

}  // namespace jobcast
