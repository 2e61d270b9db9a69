#include "core/trace/rows/row_reader.h"

#include "core/base/text.h"

namespace jobcast {

using enum Field;
using Verdict = RowMeaning::Verdict;

RowReader::RowReader(Collector& log, Dialect dialect, char decimal_mark)
    : log_(log),
      ledger_(log.ledger()),
      dialect_(dialect),
      conventions_(log.options().conventions),
      steps_(dialect),
      is_surveyed_(HasFixedFields(dialect)) {
  if (conventions_.decimal_mark == 0) conventions_.decimal_mark = decimal_mark;
  if (!HasFixedFields(dialect)) return;
  // Univa's qacct is the only one whose dates could be read in two ways.
  conventions_ = {decimal_mark, Conventions::Order::kMonthFirst, Conventions::Clock::kSeconds};
}

void RowReader::Add(const Row& row) {
  if (is_surveyed_) {
    const StepFinder::Verdict step = steps_.Judge(row);
    if (step == StepFinder::Verdict::kStep) return ledger_.Skip("steps of jobs");
    if (step == StepFinder::Verdict::kHidden) {
      return ledger_.Fail(InvalidArgument(
          "{} is a step of a job, and no column tells such steps from jobs; ask sacct for JobID, "
          "or give it -X",
          Quoted(row[kName].text)));
    }
    return survey_.has_revisions() ? Read(survey_.Revise(row)) : Read(row);
  }
  waiting_.Hold(row, ledger_);
  if (waiting_.rows() == ColumnSurvey::kRows || waiting_.bytes() > kMostWaitingBytes) Survey();
}

void RowReader::Survey() {
  is_surveyed_ = true;
  std::vector<Row> sample = waiting_.Rows();
  steps_.Survey(sample);
  std::erase_if(sample, [ahead = steps_](const Row& row) mutable {
    return ahead.Judge(row) != StepFinder::Verdict::kJob;
  });
  survey_.Run(sample, dialect_, log_, conventions_);
  waiting_.Release(ledger_, [this](const Row& row) { Add(row); });
}

void RowReader::Read(const Row& row) {
  const Conventions before = conventions_;
  const RowMeaning meaning = Interpret(row, dialect_, log_.options(), conventions_);
  if (waiting_.rows() == 0) {
    if (meaning.verdict != Verdict::kInDoubt) return Apply(row, meaning);
    doubt_ = meaning.detail;
    doubt_line_ = ledger_.line_number();
  }
  waiting_.Hold(row, ledger_);  // Also a row that is clear, to keep the order.
  if (conventions_ != before) waiting_.Release(ledger_, [this](const Row& held) { Read(held); });
  if (waiting_.bytes() > kMostWaitingBytes) Finish();
}

void RowReader::Apply(const Row& row, const RowMeaning& meaning) {
  if (!row[kMachineProcs].text.empty() && log_.options().size_unit == SizeUnit::kCpus) {
    log_.DeclareProcs(ParseDigits(row[kMachineProcs].text).value_or(0));
  }
  log_.DeclareZone(row[kTimeZone].text);
  log_.DeclareOrigin(row[kOrigin].text, row[kSubmit].text);
  if (meaning.verdict == Verdict::kSkip) return ledger_.Skip(meaning.reason);
  if (meaning.verdict == Verdict::kBroken) return ledger_.Broken(meaning.reason, meaning.detail);
  if (meaning.verdict != Verdict::kJob) return ledger_.Fail(InvalidArgument("{}", meaning.detail));
  if (jobs_++ == 0 && !HasFixedFields(dialect_)) {
    if (dialect_ != Dialect::kSlurm) NoteColumns(row, meaning.record.size_unit);
    NoteSource(row);
  }
  // HTCondor's cluster is a group of jobs.
  if (const std::string_view cluster = row[kCluster].text;
      !cluster.empty() && cluster != cluster_ && dialect_ != Dialect::kCondor) {
    if (!cluster_.empty()) {
      ledger_.Note("the log holds jobs of several clusters, which are read as one machine");
    }
    cluster_ = cluster;
  }
  for (const std::string_view repair : meaning.repairs) ledger_.Repair(repair);
  for (const auto& [reason, detail] : meaning.unread) ledger_.Repair(reason, detail);
  for (const std::string_view note : meaning.notes) ledger_.Note(note);
  // Slurm's elapsed time leaves out suspensions, and Nextflow's the staging of files, so only a
  // plain number is in doubt there.
  const bool may_be_shorter = dialect_ == Dialect::kSlurm || dialect_ == Dialect::kNextflow;
  if ((IsAnyones(dialect_) && !may_be_shorter) ||
      (may_be_shorter && row.Has(kRuntime) && row[kRuntime].column->unit_s == 0 &&
       IsBareNumber(row[kRuntime].text))) {
    durations_.Add(row, meaning);
  }
  log_.Add(meaning.record);
}

void RowReader::NoteSource(const Row& row) {
  const auto has = [&](auto... fields) { return (row.Has(fields) || ...); };
  if (dialect_ == Dialect::kSlurm && !has(kId, kRawId, kUser, kPartition, kRequested)) {
    ledger_.Note("without JobID, steps cannot be told from jobs; sacct -X leaves them out");
  }
  if (dialect_ == Dialect::kSlurmQueue) {
    ledger_.Note("squeue and scontrol list only the jobs that have just ended; sacct has the rest");
  }
}

void RowReader::NoteColumns(const Row& row, SizeUnit unit) {
  std::vector<std::string> uses;
  const auto note = [&](std::string_view what, std::initializer_list<Field> fields) {
    const auto* used = std::ranges::find_if(fields, [&](Field field) { return row.Has(field); });
    if (used == fields.end()) return;
    uses.push_back(fmt::format("{} from {}", what, Quoted(row[*used].column->name)));
  };
  note("submit time", {kSubmit, kStart});
  if (row.Has(kRuntime) || !row.Has(kStart) || !row.Has(kEnd))
    note("runtime", {kRuntime, kWalltime});
  if (unit == SizeUnit::kCpus) note("size", {kCpus, kTres, kAskedCpus, kAskedTres});
  if (unit != SizeUnit::kCpus) note("size", {unit == SizeUnit::kNodes ? kNodes : kGpus, kTres});
  note("request", {kRequested, row.Has(kRuntime) ? kWalltime : kNone});
  ledger_.Note(fmt::format("columns read: {}{}", ListOf(uses, "and"),
                           log_.options().columns.empty() ? "; `columns` changes them" : ""));
}

void RowReader::Finish() {
  ledger_.MoveTo(0, {});
  if (!is_surveyed_) Survey();
  if (waiting_.rows() > 0) {
    ledger_.MoveTo(doubt_line_, {});
    return ledger_.Fail(InvalidArgument("{}", doubt_));
  }
  durations_.Finish(log_.options(), ledger_);
}

}  // namespace jobcast
