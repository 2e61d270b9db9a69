#include <algorithm>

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

template <bool kJson>
class RowWriter final : public Writer {
 public:
  std::string_view Begin(const WorkloadHeader& header) override {
    const auto quote = kJson ? JsonString : CsvString;
    start_time_ = header.start_time;
    for (const std::string& name : header.queue_names) {
      longest_queue_ = std::max(longest_queue_, queues_.emplace_back(quote(name)).size());
    }
    first_ending_ =
        fmt::format(fmt::runtime(kJson ? ",\"machine_procs\":{},\"time_zone\":{},\"origin\":{}}}\n"
                                       : ",{},{},{}\n"),
                    header.procs, quote(header.time_zone), quote(header.origin));
    return kJson ? ""
                 : "job,submit_time,submit_s,runtime_s,size,requested_s,wait_s,cpu_time_s,user,"
                   "queue,state,machine_procs,time_zone,origin\n";
  }

  std::string_view Write(const JobColumns& jobs) override {
    const size_t longest_row = 160 + 10 * Pen::kLongestNumber + longest_queue_;
    Pen pen(text_, jobs.submit_s.size() * longest_row + first_ending_.size());
    for (size_t i = 0; i < jobs.submit_s.size(); ++i) {
      pen.Text(kJson ? "{\"job\":" : "").Number(++written_);
      Key(pen, ",\"submit_time\":").Number(start_time_ + jobs.submit_s[i]);
      Key(pen, ",\"submit_s\":").Number(jobs.submit_s[i]);
      Key(pen, ",\"runtime_s\":").Number(jobs.runtime_s[i]);
      Key(pen, ",\"size\":").Number(jobs.size[i]);
      Optional(pen, ",\"requested_s\":", ValueAt(jobs.requested_s, i));
      Optional(pen, ",\"wait_s\":", ValueAt(jobs.wait_s, i));
      Optional(pen, ",\"cpu_time_s\":", ValueAt(jobs.cpu_time_s, i));
      Optional(pen, ",\"user\":", ValueAt(jobs.user, i), 1);
      if (const uint32_t queue = ValueAt(jobs.queue, i); queue < queues_.size()) {
        Key(pen, ",\"queue\":").Text(queues_[queue]);
      } else {
        Optional(pen, ",\"queue\":", queue, 1);
      }
      const std::string_view state = jobs.state.empty() ? "" : StateName(jobs.state[i]);
      if (!kJson || !state.empty()) Key(pen, ",\"state\":\"").Text(state).Text(kJson ? "\"" : "");
      pen.Text(written_ == 1 ? std::string_view(first_ending_) : kJson ? "}\n" : ",,,\n");
    }
    return pen.written();
  }

  std::string_view End() override { return {}; }

 private:
  static Pen& Key(Pen& pen, std::string_view key) { return pen.Text(kJson ? key : ","); }

  static void Optional(Pen& pen, std::string_view key, uint32_t value, uint32_t base = 0) {
    if (value != kUnknown || !kJson) Key(pen, key);
    if (value != kUnknown) pen.Number(value + base);
  }

  std::string text_;
  std::string first_ending_;
  std::vector<std::string> queues_;
  size_t longest_queue_ = 0;
  int64_t start_time_ = 0;
  uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<Writer> NewCsvWriter() { return std::make_unique<RowWriter<false>>(); }

std::unique_ptr<Writer> NewJsonLinesWriter() { return std::make_unique<RowWriter<true>>(); }

}  // namespace jobcast
