#include <absl/strings/str_replace.h>
#include <simdjson.h>

#include <deque>
#include <optional>

#include "core/trace/readers/json_records.h"
#include "core/trace/readers/readers.h"
#include "core/trace/rows/row_reader.h"

namespace jobcast {
namespace {

using enum Field;
using Element = simdjson::dom::element;
using MaybeElement = simdjson::simdjson_result<Element>;

class JsonReader {
 public:
  explicit JsonReader(Collector& log)
      : log_(log), ledger_(log.ledger()), names_(log.options().columns) {}

  void Read(TextStream& text) {
    ledger_.Refuse(names_.status());
    ForEachJsonRecord(text, ledger_, [this](std::string_view record) { ReadRecord(record); });
    if (flat_rows_) {
      ledger_.MoveTo(0, {});
      const std::string missing = MissingFrom(columns_);
      if (const Status used = names_.CheckPairsUsed(); !used.ok()) ledger_.Fail(used);
      if (!missing.empty()) ledger_.Fail(InvalidArgument("{}", missing));
      flat_rows_->Finish();
    }
    if (slurm_rows_) slurm_rows_->Finish();
  }

 private:
  void ReadRecord(std::string_view record) {
    std::string utf8 = ToUtf8(record);
    simdjson::dom::object job;
    simdjson::error_code error = parser_.parse(utf8).get(job);
    // Python writes NaN for what is missing, and people leave a comma after the last value.
    if (error != simdjson::SUCCESS &&
        absl::StrReplaceAll({{"\":NaN", "\":null"}, {"\": NaN", "\":null"}, {",}", "}"}}, &utf8) >
            0) {
      error = parser_.parse(utf8).get(job);
    }
    if (error != simdjson::SUCCESS) {
      return ledger_.Broken("bad JSON", fmt::format("the record is not a JSON object ({})",
                                                    simdjson::error_message(error)));
    }
    numbers_.clear();
    if (job["time"]["submission"].error() == simdjson::SUCCESS) {
      ReadSlurmJob(job);
    } else {
      ReadFlatJob(job);
    }
  }

  // A value as a table would show it. Since 23.02 Slurm wraps numbers, as in
  // {"set": true, "infinite": false, "number": 60}, and lists a state before its flags.
  std::string_view Text(const MaybeElement& maybe) {
    if (maybe.error() != simdjson::SUCCESS) return {};
    const Element value = maybe.value_unsafe();
    if (value.is_string()) return Trim(value.get_string().value_unsafe());
    if (value.is_int64())
      return numbers_.emplace_back(std::to_string(value.get_int64().value_unsafe()));
    if (value.is_number()) {
      return numbers_.emplace_back(fmt::format("{}", value.get_double().value_unsafe()));
    }
    if (value.is_array()) return Text(value.at(0));
    if (value.is_bool()) return "true or false";
    const auto is = [&](const char* key, bool wanted) {
      bool flag = false;
      return value[key].get(flag) == simdjson::SUCCESS && flag == wanted;
    };
    return is("set", false) || is("infinite", true) ? std::string_view() : Text(value["number"]);
  }

  void ReadFlatJob(simdjson::dom::object job) {
    if (!flat_rows_) {
      ledger_.FoundFormat("jsonl");
      flat_rows_.emplace(log_, Dialect::kTable);
    }
    Row row;
    for (const auto [key, value] : job) {
      const Column& column = names_.Find(key);
      if (!column.is_read()) continue;
      // A list of nodes or GPUs is not their number.
      const bool is_list = value.is_array() && column.field != kState;
      row.Set(column, is_list ? "a list" : Text(MaybeElement(Element(value))));
      if (std::ranges::find(columns_, &column) == columns_.end()) columns_.push_back(&column);
    }
    // A key that other jobs have is a missing value, not a sign to read this job by other rules.
    for (const Column* column : columns_) {
      if (!row.Has(column->field)) row.Set(*column, {});
    }
    if (!is_complete_) is_complete_ = MissingFrom(columns_).empty();
    is_complete_ ? flat_rows_->Add(row) : ledger_.Skip("objects that are no job");
  }

  // In the notation of sacct's TRES columns.
  std::string_view Tres(const MaybeElement& maybe) {
    std::string list;
    simdjson::dom::array items;
    if (maybe.get(items) != simdjson::SUCCESS) return {};
    for (const Element item : items) {
      const std::string_view name = Text(item["name"]);
      list += fmt::format("{}{}{}={},", Text(item["type"]), name.empty() ? "" : "/", name,
                          Text(item["count"]));
    }
    return numbers_.emplace_back(std::move(list));
  }

  void ReadSlurmJob(simdjson::dom::object job) {
    if (!slurm_rows_) {
      ledger_.FoundFormat("sacct-json");
      slurm_rows_.emplace(log_, Dialect::kSlurm);
    }
    const MaybeElement time = job["time"];
    Row row;
    row.Set(kRawId, Text(job["job_id"]));
    row.Set(kCluster, Text(job["cluster"]));
    row.Set(kUser, Text(job["user"]));
    row.Set(kPartition, Text(job["partition"]));
    row.Set(kState, Text(job["state"]["current"]));
    row.Set(kNodeList, Text(job["nodes"]));
    row.Set(kSubmit, Text(time["submission"]));
    row.Set(kStart, Text(time["start"]));
    row.Set(kEnd, Text(time["end"]));
    row.Set(kRuntime, Text(time["elapsed"]));
    row.Set(limit_in_minutes_, Text(time["limit"]));
    row.Set(kTres, Tres(job["tres"]["allocated"]));
    row.Set(kAskedTres, Tres(job["tres"]["requested"]));
    row.Set(kAskedCpus, Text(job["required"]["CPUs"]));
    row.Set(kNodes, Text(job["allocation_nodes"]));
    slurm_rows_->Add(row);
  }

  Collector& log_;
  Ledger& ledger_;
  ColumnNames names_;
  const Column limit_in_minutes_{.name = "time.limit", .field = kRequested, .unit_s = 60};
  simdjson::dom::parser parser_;
  std::deque<std::string> numbers_;     // The text that the current row points into.
  std::vector<const Column*> columns_;  // Of every flat job so far.
  bool is_complete_ = false;
  std::optional<RowReader> flat_rows_;
  std::optional<RowReader> slurm_rows_;
};

}  // namespace

bool IsJson(std::string_view head, const ReaderOptions& /*options*/) {
  int lines = 0;
  return AnyEarlyLine(head,
                      [&](std::string_view line) { return ++lines <= 10 && OpensJson(line); });
}

void ReadJson(TextStream& text, Collector& log) { JsonReader(log).Read(text); }

}  // namespace jobcast
