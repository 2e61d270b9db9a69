#include "core/trace/readers/readers.h"

#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "core/base/text.h"

namespace jobcast {
namespace swf {
namespace {

enum Column {
  kId,
  kSubmit,
  kWait,
  kRuntime,
  kSize,
  kCpuTime,
  kMemory,
  kAskedSize,
  kRequested,
  kAskedMemory,
  kStatus,
  kUser,
  kGroup,
  kExecutable,
  kQueue,
  kPartition
};
constexpr int kSwfColumns = 18;
constexpr int kGwfColumns = 29;

constexpr std::pair<Column, std::string_view> kNumbers[] = {
    {kSubmit, "submit time"},       {kWait, "wait"},
    {kRuntime, "runtime"},          {kSize, "size"},
    {kCpuTime, "CPU time"},         {kAskedSize, "requested size"},
    {kRequested, "requested time"}, {kStatus, "status"}};

struct Cells {
  std::array<std::string_view, kSwfColumns + 1> text;
  std::array<int64_t, kSwfColumns + 1> number;
  uint32_t not_integers = 0;  // A bit for each column.
  int count = 0;              // Of at most one more than SWF has.
};

// Most of the time of reading goes here, so it splits and converts in one pass. It relies on the
// line end or zero that follows `line`.
void Split(std::string_view line, Cells& cells) {
  const char* at = line.data();
  const char* const end = at + line.size();
  uint32_t not_integers = 0;
  int count = 0;
  for (; count <= kSwfColumns; ++count) {
    while (*at == ' ' || *at == '\t') ++at;
    if (at >= end) break;
    const char* const begin = at;
    const bool negative = *at == '-';
    const char* const digits = at += negative ? 1 : 0;
    uint64_t value = 0;
    for (; IsDigit(*at); ++at) value = value * 10 + (*at - '0');
    if ((*at != ' ' && *at != '\t' && at < end) || at == digits || at - digits > 18) [[unlikely]] {
      not_integers |= 1U << count;
      while (at < end && *at != ' ' && *at != '\t') ++at;
    }
    cells.text[count] = std::string_view(begin, at - begin);
    cells.number[count] = static_cast<int64_t>(negative ? -value : value);
  }
  cells.not_integers = not_integers;
  cells.count = count;
}

// Converts the numbers that have decimals. Gives the first column that is no number, if any.
const std::pair<Column, std::string_view>* RoundDecimals(Cells& cells) {
  for (const auto& column : kNumbers) {
    if ((cells.not_integers >> column.first & 1) == 0) continue;
    Conventions conventions{.decimal_mark = '.'};
    const Parsed<double> number = ParseNumber(cells.text[column.first], conventions);
    if (!number.ok() || std::abs(number.value) > 1e18) return &column;
    cells.number[column.first] = number.value < 0 ? -1 : std::llround(number.value);
  }
  return nullptr;
}

bool IsRow(std::string_view line) {
  const std::string terminated(line);
  Cells cells;
  Split(terminated, cells);
  return cells.count >= kSwfColumns && line[0] != ';' && line[0] != '#' &&
         RoundDecimals(cells) == nullptr;
}

std::string_view FormatOf(std::string_view row, bool has_swf_comments) {
  int columns = 0;
  for (size_t i = 0; i < row.size(); ++i) {
    columns += !IsBlank(row[i]) && (i == 0 || IsBlank(row[i - 1])) ? 1 : 0;
  }
  return columns == kGwfColumns && !has_swf_comments ? "gwf" : "swf";
}

uint32_t ValueOrUnknown(int64_t value, int64_t least) {
  return value >= least && value <= kLargestValue ? value : kUnknown;
}

class Reader {
 public:
  explicit Reader(Collector& log) : log_(log), ledger_(log.ledger()) {}

  void Read(TextStream& text) {
    if (log_.options().size_unit != SizeUnit::kCpus) {
      ledger_.Fail(InvalidArgument("SWF and GWF count processors only: leave out `size_unit`"));
    }
    for (std::string_view line; ledger_.NextLine(text, line);) {
      const char first = Trim(line)[0];
      if (first == ';' || first == '#') {
        has_swf_comments_ |= first == ';';
        ReadComment(Trim(line).substr(1));
      } else {
        ReadRow(line);
      }
    }
    AddJobsKnownOnlyByParts();
  }

 private:
  using Names = std::map<std::string, std::string, std::less<>>;
  struct Parts {
    Job job;
    uint64_t line_number = 0;
    std::string user, queue, partition, account, application;
    JobKey key;
    std::string id;
  };

  void ReadComment(std::string_view comment) {
    const std::string key = Lower(Trim(TakeUntil(comment, ':')));
    comment = Trim(comment);
    const std::string_view word = comment.substr(0, comment.find_first_of(" \t"));
    Conventions conventions{.decimal_mark = '.'};
    const Parsed<double> parsed = ParseNumber(word, conventions);
    const bool is_number = parsed.ok() && std::abs(parsed.value) <= kLatestTime;
    const auto number = static_cast<int64_t>(is_number ? parsed.value : 0);
    if (key == "timezonestring") log_.DeclareZone(word);
    if (key == "timezone" && is_number) log_.DeclareOffset(number);
    if (key == "maxprocs") log_.DeclareProcs(number);
    if (key == "note" && comment.starts_with("jobcast ")) origin_ = comment;
    if (key == "computer" || key == "installation")
      site_ = (site_ + std::string(comment)).substr(0, Collector::kLongestName);
    if (key == "unixstarttime") {
      start_time_ = std::max<int64_t>(number, 0);
      is_unix_.reset();
      if (!is_number && !word.empty()) {
        ledger_.Broken("bad header lines",
                       fmt::format("UnixStartTime {} is not a Unix time", Quoted(word)));
      }
    }
    const std::string_view name = Trim(comment.substr(word.size()));
    if ((key == "queue" || key == "partition") && is_number && !name.empty()) {
      Names& names = key == "queue" ? queues_ : partitions_;
      if (names.size() >= Collector::kMostNames || name.size() > Collector::kLongestName) return;
      names[std::string(word)] = name;
      log_.selection().AllowAlias(key == "partition", word, name);
    }
  }

  void ReadRow(std::string_view line) {
    if (!origin_.empty())
      log_.DeclareOrigin(std::exchange(origin_, ""), std::to_string(start_time_));
    if (!site_.empty()) log_.DeclareNumbering(std::exchange(site_, ""));
    Split(line, cells_);
    if (columns_ == 0) {
      if (!IsDigit(Trim(line)[0]) && !IsRow(Trim(line))) return ledger_.Skip("text above the jobs");
      ledger_.FoundFormat(FormatOf(line, has_swf_comments_));
    }
    // An extra number shifts the columns, as when a cut-off line runs into the next.
    const bool has_extra_number = cells_.count > kSwfColumns && columns_ == kSwfColumns &&
                                  (cells_.not_integers >> kSwfColumns & 1) == 0;
    if (cells_.count < kSwfColumns || has_extra_number) {
      return ledger_.Broken(
          "wrong number of columns",
          fmt::format("the row has {} columns, not {}",
                      has_extra_number ? "more" : std::to_string(cells_.count), kSwfColumns));
    }
    if (columns_ == 0) columns_ = cells_.count;
    if (const auto* column = cells_.not_integers == 0 ? nullptr : RoundDecimals(cells_)) {
      return ledger_.Broken("bad numbers", fmt::format("{} {} is not a number", column->second,
                                                       Quoted(cells_.text[column->first])));
    }
    ReadJob();
  }

  void ReadJob() {
    const auto& number = cells_.number;
    const int64_t size = number[kSize] > 0 ? number[kSize] : number[kAskedSize];
    const int64_t status = number[kStatus];
    const bool is_part = status >= 2 && status <= 4;
    if (number[kRuntime] < 0) return ledger_.Skip("never ran, or no runtime");
    if (size <= 0) return ledger_.Skip("no size");
    if (number[kSubmit] < 0 && !is_part) return ledger_.Skip("no submit time");
    // Submit times that are Unix times already must not have the start added again. The first job
    // shows it: a later one may just be far into a long log.
    if (!is_unix_) is_unix_ = start_time_ > 10 * 365 * kDayS && number[kSubmit] > start_time_ / 2;
    const int64_t submit_time = number[kSubmit] + (*is_unix_ ? 0 : start_time_);
    if (size > kLargestValue || number[kRuntime] > kLargestValue || submit_time > kLatestTime) {
      return ledger_.Broken("values out of range",
                            fmt::format("submit time {}, runtime {} or size {} is too large",
                                        number[kSubmit], number[kRuntime], size));
    }
    const Record record{.job = {.submit_time = number[kSubmit] < 0 ? -1 : submit_time,
                                .runtime_s = static_cast<uint32_t>(number[kRuntime]),
                                .size = static_cast<uint32_t>(size),
                                .requested_s = ValueOrUnknown(number[kRequested], 1),
                                .wait_s = ValueOrUnknown(number[kWait], 0),
                                .cpu_time_s = ValueOrUnknown(number[kCpuTime], 0),
                                .state = status == 1 || status == 3   ? JobState::kCompleted
                                         : status == 0 || status == 4 ? JobState::kFailed
                                         : status == 5                ? JobState::kCancelled
                                                                      : JobState::kUnknown,
                                .memory_mib = MemoryMib(size)},
                        .key = JobKey(cells_.text[kId]),
                        .id = cells_.text[kId],
                        .user = Identifier(kUser),
                        .queue = Named(Identifier(kQueue), queues_),
                        .partition = Named(Identifier(kPartition), partitions_),
                        .account = Identifier(kGroup),
                        .application = Identifier(kExecutable)};
    if (is_part) return AddPart(record);
    log_.Add(record);
  }

  // The request, else what was used. Both are KiB for each processor.
  uint32_t MemoryMib(int64_t size) const {
    for (const Column column : {kAskedMemory, kMemory}) {
      auto kib = static_cast<double>(cells_.number[column]);
      if ((cells_.not_integers >> column & 1) != 0) {
        Conventions conventions{.decimal_mark = '.'};
        kib = ParseNumber(cells_.text[column], conventions).value;
      }
      const double mib = kib * static_cast<double>(size) / 1024;
      if (mib > 0 && mib <= kLargestValue) return std::max<int64_t>(std::llround(mib), 1);
    }
    return kUnknown;
  }

  std::string_view Identifier(Column column) const {
    std::string_view text = cells_.text[column];
    if (text.ends_with(".0")) text.remove_suffix(2);  // As pandas writes whole numbers.
    return text == "-1" ? std::string_view() : text;
  }

  static std::string_view Named(std::string_view number, const Names& names) {
    const auto named = number.empty() ? names.end() : names.find(number);
    return named == names.end() ? number : named->second;
  }

  void AddPart(const Record& record) {
    ledger_.Skip("parts of preempted jobs, which count once");
    if (!parts_.contains(record.key.bits())) {
      if (parts_.size() == Collector::kMostNames) {
        return ledger_.Fail(ResourceExhausted("the file has more than {} preempted jobs",
                                              FormatCount(Collector::kMostNames)));
      }
      constexpr size_t kKept = Collector::kLongestName + 1;
      parts_[record.key.bits()] = {record.job,
                                   ledger_.line_number(),
                                   std::string(record.user.substr(0, kKept)),
                                   std::string(record.queue.substr(0, kKept)),
                                   std::string(record.partition.substr(0, kKept)),
                                   std::string(record.account.substr(0, kKept)),
                                   std::string(record.application.substr(0, kKept)),
                                   record.key,
                                   std::string(record.id.substr(0, kKept))};
      return;
    }
    Job& job = parts_[record.key.bits()].job;
    job.runtime_s = std::min(job.runtime_s + record.job.runtime_s, kLargestValue);
    job.cpu_time_s = kUnknown;
    if (record.job.state != JobState::kUnknown) job.state = record.job.state;
  }

  void AddJobsKnownOnlyByParts() {
    if (parts_.empty()) return;
    for (const JobKey key : log_.keys().subspan(first_job_)) parts_.erase(key.bits());
    for (const auto& [bits, parts] : parts_) {
      if (!parts.key.known() || parts.job.submit_time < 0) continue;
      ledger_.MoveTo(parts.line_number, {});
      ledger_.Repair("preempted jobs without a summary line, joined from their parts");
      log_.Add({.job = parts.job,
                .key = parts.key,
                .id = parts.id,
                .user = parts.user,
                .queue = parts.queue,
                .partition = parts.partition,
                .account = parts.account,
                .application = parts.application});
    }
  }

  Collector& log_;
  Ledger& ledger_;
  const size_t first_job_ = log_.keys().size();
  Cells cells_;
  int columns_ = 0;  // Of the first row.
  bool has_swf_comments_ = false;
  int64_t start_time_ = 0;
  std::optional<bool> is_unix_;
  std::string origin_;  // These two are what the comments since the last row have said.
  std::string site_;
  Names queues_;
  Names partitions_;
  std::map<uint64_t, Parts> parts_;
};

}  // namespace
}  // namespace swf

bool IsSwf(std::string_view head, const ReaderOptions& /*options*/) {
  return AnyEarlyLine(head, [](std::string_view line) {
    if (line[0] != ';') return swf::IsRow(line);
    const std::string_view comment = Trim(line.substr(1));
    return comment.starts_with("MaxProcs:") || comment.starts_with("UnixStartTime:") ||
           comment.starts_with("Version: 2");
  });
}

void ReadSwf(TextStream& text, Collector& log) { swf::Reader(log).Read(text); }

}  // namespace jobcast
