#include "client/cli/flags/log_flags.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/cli/text/terminal.h"
#include "core/base/text.h"
#include "core/trace/input/text_stream.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace {

using v1::ReadOptions;

template <typename Value>
Command::Parse OneOf(ReadOptions& options, void (ReadOptions::*set)(Value),
                     std::vector<std::pair<std::string, Value>> choices) {
  return [&options, set, choices = std::move(choices)](const std::string& text) {
    std::vector<std::string> names;
    for (const auto& [name, value] : choices) {
      names.push_back(name);
      if (!EqualsAnyCase(text, name)) continue;
      (options.*set)(value);
      return OkStatus();
    }
    return InvalidArgument("{} is not {}", Quoted(text), ListOf(names));
  };
}

// Protobuf's strings are UTF-8, whatever the terminal's encoding.
Command::Parse Into(std::string& value) {
  return [&value](const std::string& text) { return ParseValue(ToUtf8(text), value); };
}

Command::Parse IntoList(google::protobuf::RepeatedPtrField<std::string>& values) {
  return [&values](const std::string& text) {
    if (text.empty()) return InvalidArgument("the list is empty");
    for (std::string_view list = text; !list.empty();)
      values.Add(ToUtf8(Trim(TakeUntil(list, ','))));
    return OkStatus();
  };
}

void ShowTally(std::string_view verb, const v1::ReadReport::Tally& tally) {
  const bool explained = (tally.broken() || tally.explained()) && !tally.first_detail().empty();
  Note(fmt::format("  {} {}: {} (first at {}{}{})", verb, FormatCount(tally.count()),
                   tally.reason(), tally.first_place(), explained ? ": " : "",
                   explained ? tally.first_detail() : ""));
}

// A server of the first release sends no span.
int64_t SpanS(const v1::ReadReport& report) {
  return report.span_s() > 0 ? report.span_s()
                             : report.last_submit_time() - report.first_submit_time();
}

void ShowUncovered(const v1::ReadReport::Uncovered& time) {
  const std::string what =
      fmt::format("{} from {:.10}, with {} {}: {}",
                  FormatDuration(time.end_time() - time.begin_time()), FormatUtc(time.begin_time()),
                  FormatCount(time.jobs()), time.jobs() == 1 ? "job" : "jobs", time.reason());
  Note(time.set_aside() ? fmt::format("  set aside {}; --whole-span keeps it", what)
                        : fmt::format("  note: kept {}", what));
}

}  // namespace

void LogFlags::Add(Command command) { AddOptional(command).Required(); }

Argument LogFlags::AddOptional(Command command) {
  const Argument log = command.Option("LOG", "", paths_,
                                      "Files or folders, in any known format; - is standard input");
  AddReadingFlags(command);
  AddSelectionFlags(command);
  return log;
}

void LogFlags::AddReadingFlags(Command command) {
  const std::string group = "Reading the log";
  const auto add = [&](const char* name, const char* kind, const Command::Parse& parse,
                       const char* help, bool repeats = false) {
    command.Parsed(name, kind, parse, help, repeats).Group(group);
  };
  add("--timezone", "ZONE", Into(*options_.mutable_time_zone()),
      "The site's zone, such as Europe/Paris");
  add("--size-unit", "UNIT",
      OneOf(options_, &ReadOptions::set_size_unit,
            {{"cpus", ReadOptions::SIZE_UNIT_CPUS},
             {"nodes", ReadOptions::SIZE_UNIT_NODES},
             {"gpus", ReadOptions::SIZE_UNIT_GPUS}}),
      "What a job's size counts: cpus (the default), nodes or gpus");
  const auto set_procs = [this](const std::string& text) {
    uint32_t procs = 0;
    RETURN_IF_ERROR(ParseValue(text, procs));
    options_.set_procs(procs);
    return procs > 0 ? OkStatus() : InvalidArgument("a machine has at least 1 processor");
  };
  add("--procs", "P", set_procs, "The machine's size; by default the log's, else its peak use");
  add("--columns", "LIST", IntoList(*options_.mutable_columns()),
      "Each column's name, or pairs such as runtime_min=Duration", true);
  add("--date-order", "ORDER",
      OneOf(options_, &ReadOptions::set_date_order,
            {{"dmy", ReadOptions::DATE_ORDER_DAY_FIRST},
             {"mdy", ReadOptions::DATE_ORDER_MONTH_FIRST}}),
      "dmy or mdy, where the log does not show how to read 01/02/2024");
  add("--decimal", "MARK",
      OneOf(
          options_, &ReadOptions::set_decimal_mark,
          {{"point", ReadOptions::DECIMAL_MARK_POINT}, {"comma", ReadOptions::DECIMAL_MARK_COMMA}}),
      "point or comma, where the log does not show how to read 1,234");
  command.Flag("--strict", strict_, "Refuse a log with any broken line").Group(group);
}

void LogFlags::AddSelectionFlags(Command command) {
  const std::string group = "Choosing jobs";
  const auto add = [&](const char* name, const char* kind, const Command::Parse& parse,
                       const char* help, bool repeats = false) {
    command.Parsed(name, kind, parse, help, repeats).Group(group);
  };
  add("--since", "WHEN", Into(*options_.mutable_since()),
      "Submitted at or after this, such as 2024-02-01");
  add("--until", "WHEN", Into(*options_.mutable_until()), "Submitted before this");
  add("--queue", "LIST", IntoList(*options_.mutable_queues()), "In these queues", true);
  add("--partition", "LIST", IntoList(*options_.mutable_partitions()), "In these partitions", true);
  add("--user", "LIST", IntoList(*options_.mutable_users()), "Of these users", true);
  add("--state", "LIST", IntoList(*options_.mutable_states()),
      "Ended so: completed, failed, cancelled or timeout", true);
  const auto set_min_runtime = [this](const std::string& text) {
    Seconds runtime;
    if (text != "0") RETURN_IF_ERROR(ParseValue(text, runtime));
    options_.set_min_runtime_s(std::min<uint64_t>(runtime.count, kUnknown));
    return OkStatus();
  };
  add("--min-runtime", "TIME", set_min_runtime, "Ran at least this long, such as 1s");
  command
      .Flag("--drop-flurries", drop_flurries_, "Leave out one user's bursts that dominate the log")
      .Group(group);
  command
      .Flag("--whole-span", whole_span_,
            "Keep stray dates and holes, which are otherwise set aside")
      .Group(group);
}

ReadOptions LogFlags::Options() const {
  ReadOptions options = options_;
  options.set_strict(strict_);
  options.set_drop_flurries(drop_flurries_);
  options.set_whole_span(whole_span_);
  return options;
}

std::string LogFlags::Title() const {
  constexpr size_t kLongestName = 200;  // Short enough for a title even if every byte is escaped.
  std::filesystem::path path = std::filesystem::path(paths_.front()).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  const std::string name = path.filename().string().substr(0, kLongestName);
  if (name.empty() || name == "-" || name == "." || name == "..") return "";
  return paths_.size() == 1 ? name : fmt::format("{} and {} more", name, paths_.size() - 1);
}

Status LogFlags::CheckOutput(const std::string& output) const {
  for (const std::string& path : paths_) {
    std::error_code absent;
    if (path != "-" && std::filesystem::equivalent(path, output, absent)) {
      return Misuse(fmt::format("-o {} would replace the log", Printable(output)));
    }
  }
  return OkStatus();
}

void ShowReading(const v1::ReadReport& report) {
  const std::string files =
      report.files() > 1 ? fmt::format(" in {} files", FormatCount(report.files())) : "";
  Note(fmt::format(
      "read {} {} of {}{}, submitted over {} from {:.10}, on a machine of {}{}{}",
      FormatCount(report.jobs()), report.jobs() == 1 ? "job" : "jobs",
      ListOf({report.formats().begin(), report.formats().end()}, "and"), files,
      FormatDuration(SpanS(report)), FormatUtc(report.first_submit_time()),
      FormatCount(report.procs()),
      report.procs_source().empty() ? "" : fmt::format(" ({})", Printable(report.procs_source())),
      report.has_load() ? fmt::format(", at a load of {:.2f}", report.load()) : ""));
  uint64_t broken = 0;
  for (const v1::ReadReport::Tally& tally : report.skipped()) {
    ShowTally("skipped", tally);
    broken += tally.broken() ? tally.count() : 0;
  }
  for (const v1::ReadReport::Tally& tally : report.repaired()) ShowTally("repaired", tally);
  for (const v1::ReadReport::Uncovered& time : report.uncovered()) ShowUncovered(time);
  if (report.carried_over_jobs() > 0) {
    Note(fmt::format("  carried over {}: jobs from before the first, which still take processors",
                     FormatCount(report.carried_over_jobs())));
  }
  for (const std::string& note : report.notes()) Note("  note: " + note);
  if (broken > 0) {
    Warn(fmt::format("{} skipped as broken; --strict refuses such a log", FormatCount(broken)));
  }
  for (const v1::ReadReport::Flurry& flurry : report.flurries()) {
    const std::string burst =
        fmt::format("user {} submitted a flurry of {} jobs within {} from {}",
                    Quoted(flurry.user()), FormatCount(flurry.jobs()),
                    FormatDuration(flurry.last_submit_time() - flurry.first_submit_time()),
                    FormatUtc(flurry.first_submit_time()));
    flurry.dropped() ? Note("  dropped: " + burst)
                     : Warn(burst + "; --drop-flurries leaves it out");
  }
}

}  // namespace jobcast
