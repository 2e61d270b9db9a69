#include "core/trace/collect/ledger.h"

#include <algorithm>
#include <vector>

#include "core/base/text.h"
#include "jobcast/v1/log.pb.h"

namespace jobcast {
namespace {

using Tally = v1::ReadReport::Tally;

// Counts, and gives the tally if it is new.
Tally* Count(google::protobuf::RepeatedPtrField<Tally>& tallies, std::string_view reason,
             uint64_t count = 1) {
  for (Tally& tally : tallies) {
    if (tally.reason() != reason) continue;
    tally.set_count(tally.count() + count);
    return nullptr;
  }
  Tally* tally = tallies.Add();
  tally->set_reason(std::string(reason));
  tally->set_count(count);
  return tally;
}

std::string Excerpt(std::string_view line) { return line.empty() ? "" : Quoted(Trim(line)); }

}  // namespace

void Ledger::BeginFile(const std::string& name) {
  MoveToFile(name, 0);
  sound_in_file_ = broken_in_file_ = 0;
}

void Ledger::FoundFormat(std::string_view format) {
  const auto& formats = report_.formats();
  if (std::find(formats.begin(), formats.end(), format) == formats.end()) {
    report_.add_formats(std::string(format));
  }
}

Status Ledger::EndFile() {
  report_.set_files(report_.files() + 1);
  // One broken line alone is no verdict: a day's file may hold nothing but a cut-off record.
  if (broken_in_file_ > std::max<uint64_t>(sound_in_file_, 1)) Refuse(MostlyBroken());
  return status_;
}

void Ledger::NotALog(const std::string& why, bool is_empty) {
  const Status error = InvalidArgument("{}: {}", file_, why);
  first_stray_.Update(error);
  if (strict_ && !is_empty) Refuse(error);
  if (Tally* tally = Count(*report_.mutable_skipped(),
                           is_empty ? "empty files" : "files in no known format")) {
    tally->set_first_place(file_);
    tally->set_broken(!is_empty);
  }
}

Status Ledger::NoJobs() const {
  if (report_.files() == 0) {
    return first_stray_.ok() ? InvalidArgument("the log holds no files") : first_stray_;
  }
  std::vector<std::string> reasons;
  for (const Tally& tally : report_.skipped()) {
    reasons.push_back(fmt::format(
        "{}: {} (first at {}{}{})", tally.reason(), FormatCount(tally.count()), tally.first_place(),
        tally.broken() ? ": " : "", tally.broken() ? tally.first_detail() : ""));
  }
  const std::string place = report_.files() == 1 ? file_ : "the log";
  if (reasons.empty()) return InvalidArgument("{}: there are no jobs in it", place);
  return InvalidArgument("{}: no jobs are left after skipping {}", place, ListOf(reasons, "and"));
}

bool Ledger::NextLine(TextStream& text, std::string_view& line) {
  while (status_.ok() && text.NextLine(line)) {
    // A fence is left around a log that was copied from a page.
    if (std::ranges::all_of(line, IsBlank) || line.starts_with("```")) continue;
    MoveTo(text.line_number(), line, text.line_is_open());
    return true;
  }
  line_ = {};
  return false;
}

void Ledger::MoveToFile(const std::string& file, uint64_t line_number) {
  if (file_ != file) file_ = file;
  MoveTo(line_number, {});
}

void Ledger::Skip(std::string_view reason, uint64_t count) {
  ++sound_in_file_;
  if (Tally* tally = Count(*report_.mutable_skipped(), reason, count)) {
    tally->set_first_place(Place());
    tally->set_first_detail(Excerpt(line_));
  }
}

void Ledger::Repair(std::string_view reason, std::string_view detail) {
  if (Tally* tally = Count(*report_.mutable_repaired(), reason)) {
    tally->set_first_place(Place());
    tally->set_first_detail(detail.empty() ? Excerpt(line_) : std::string(detail));
    tally->set_explained(!detail.empty());
  }
}

void Ledger::Broken(std::string_view reason, std::string_view detail) {
  constexpr uint64_t kEnoughToJudge = 100'000;
  if (strict_) Fail(InvalidArgument("{}", detail));
  if (broken_in_file_++ == 0) first_broken_in_file_ = fmt::format("{}: {}", Place(), detail);
  if (Tally* tally =
          Count(*report_.mutable_skipped(), line_is_open_ ? "last line cut off" : reason)) {
    tally->set_first_place(Place());
    tally->set_first_detail(std::string(detail));
    tally->set_broken(true);
  }
  if (broken_in_file_ > std::max(sound_in_file_, kEnoughToJudge)) Refuse(MostlyBroken());
}

void Ledger::Fail(const Status& error) { Refuse(At(Place(), error)); }

void Ledger::Note(std::string_view note) {
  constexpr int kMostNotes = 50;
  const auto& notes = report_.notes();
  if (notes.size() < kMostNotes && std::find(notes.begin(), notes.end(), note) == notes.end()) {
    report_.add_notes(std::string(note));
  }
}

std::string Ledger::Place() const {
  return line_number_ == 0 ? file_ : fmt::format("{}:{}", file_, line_number_);
}

Status Ledger::MostlyBroken() const {
  return InvalidArgument("{}; the file is mostly broken ({} of {} records)", first_broken_in_file_,
                         FormatCount(broken_in_file_),
                         FormatCount(broken_in_file_ + sound_in_file_));
}

}  // namespace jobcast
