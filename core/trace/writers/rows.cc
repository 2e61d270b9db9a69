#include <array>

#include "core/base/json_string.h"
#include "core/base/text.h"
#include "core/trace/collect/record.h"
#include "core/trace/writers/pen.h"
#include "core/trace/writers/writers.h"

namespace jobcast {
namespace {

// A spreadsheet shows what follows an apostrophe as text, where it would run a formula.
std::string CsvString(std::string_view text) {
  const std::string printable = Printable(text);
  const bool guarded = printable.find_first_of("=+-@") == printable.find_first_not_of(' ');
  std::string cell = guarded && !printable.empty() ? "'" : "";
  for (const char c : printable) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of("\",;") == std::string::npos ? cell : '"' + cell + '"';
}

// Programs may count CSV's columns, so those of the first release are always there, and are
// followed by what the file says about itself. Any later one comes after that, if the jobs have it.
template <typename Column>
constexpr bool kHasFixedPlace = Column::kId <= JobColumn::state;

template <bool kJson>
class RowWriter final : public Writer {
 public:
  std::string_view Begin(const WorkloadHeader& header) override {
    const auto quote = kJson ? JsonString : CsvString;
    start_time_ = header.start_time;
    for (const auto& [column, names] : {std::pair(JobColumn::queue, &header.queue_names),
                                        {JobColumn::qos, &header.qos_names},
                                        {JobColumn::gpu_type, &header.gpu_type_names},
                                        {JobColumn::user, &header.user_names},
                                        {JobColumn::account, &header.account_names},
                                        {JobColumn::application, &header.application_names}}) {
      for (const std::string& name : *names) {
        names_[static_cast<size_t>(column)].push_back(quote(name));
      }
    }
    about_ = fmt::format(
        fmt::runtime(kJson ? ",\"machine_procs\":{},\"time_zone\":{},\"origin\":{}" : ",{},{},{}"),
        header.procs, quote(header.time_zone), quote(header.origin));
    return {};
  }

  [[gnu::flatten]] std::string_view Write(const JobColumns& jobs) override {
    Pen pen(text_);
    if (!kJson && written_ == 0 && !jobs.submit_s.empty()) pen.Put(CsvHeading(jobs));
    for (size_t i = 0; i < jobs.submit_s.size(); ++i) {
      pen.Put(kJson ? "{\"job\":" : "");
      ++written_;
      jobs.ids.empty() || jobs.ids[i].empty() ? pen.Put(written_) : PutId(pen, jobs.ids[i]);
      Cell(pen, "submit_time", start_time_ + jobs.submit_s[i]);
      Cell(pen, "submit_s", jobs.submit_s[i]);
      ForEachJobColumn([&]<typename Column>(Column) {
        if (kHasFixedPlace<Column>) Value<Column>(pen, jobs, i);
      });
      if (written_ == 1) {
        pen.Put(about_);
      } else if (!kJson) {
        pen.Put(",,,");
      }
      ForEachJobColumn([&]<typename Column>(Column) {
        if (!kHasFixedPlace<Column> && !Column::In(jobs).empty()) Value<Column>(pen, jobs, i);
      });
      if (!jobs.recorded_wait_s.empty()) PutRecordedWait(pen, jobs.recorded_wait_s[i]);
      pen.Put(kJson ? "}\n" : "\n");
    }
    return pen.written();
  }

  std::string_view End() override { return text_ = !kJson && written_ == 0 ? CsvHeading({}) : ""; }

 private:
  [[gnu::noinline]] static std::string CsvHeading(const JobColumns& jobs) {
    std::string fixed = "job,submit_time,submit_s";
    std::string later;
    ForEachJobColumn([&]<typename Column>(Column) {
      if (!kHasFixedPlace<Column> && Column::In(jobs).empty()) return;
      (kHasFixedPlace<Column> ? fixed : later).append(",").append(Column::kName);
    });
    if (!jobs.recorded_wait_s.empty()) later += ",recorded_wait_s";
    return fixed + ",machine_procs,time_zone,origin" + later + '\n';
  }

  [[gnu::noinline]] static void PutId(Pen& pen, const std::string& id) {
    pen.Put(kJson ? JsonString(id) : CsvString(id));
  }

  static void PutRecordedWait(Pen& pen, uint32_t wait_s) {
    wait_s == kUnknown ? pen.Put(kJson ? "" : ",") : Cell(pen, "recorded_wait_s", wait_s);
  }

  static void Cell(Pen& pen, std::string_view name, const auto&... parts) {
    if constexpr (kJson) {
      pen.Put(",\"", name, "\":", parts...);
    } else {
      pen.Put(",", parts...);
    }
  }

  template <typename Column>
  void Value(Pen& pen, const JobColumns& jobs, size_t job) const {
    constexpr bool kRequired = Column::kKind == ColumnKind::kRequired;
    const auto values = Column::In(jobs);
    const std::vector<std::string>& names = names_[static_cast<size_t>(Column::kId)];
    if (!kRequired && (values.empty() || values[job] == Column::kDefault)) {
      if (!kJson) pen.Put(",");
    } else if constexpr (Column::kId == JobColumn::state) {
      constexpr std::string_view kQuote = kJson ? "\"" : "";
      Cell(pen, Column::kName, kQuote, StateName(values[job]), kQuote);
    } else if (Column::kKind == ColumnKind::kIndex && values[job] < names.size()) {
      Cell(pen, Column::kName, names[values[job]]);
    } else {
      Cell(pen, Column::kName, values[job] + (Column::kKind == ColumnKind::kIndex ? 1 : 0));
    }
  }

  std::string text_;
  std::string about_;  // What the file says about itself, on its first job.
  std::array<std::vector<std::string>, static_cast<size_t>(JobColumn::kCount)> names_;  // Quoted.
  int64_t start_time_ = 0;
  uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<Writer> NewCsvWriter() { return std::make_unique<RowWriter<false>>(); }

std::unique_ptr<Writer> NewJsonLinesWriter() { return std::make_unique<RowWriter<true>>(); }

}  // namespace jobcast
