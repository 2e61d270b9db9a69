#include <absl/strings/str_replace.h>

#include <optional>

#include "core/trace/readers/batsim.h"
#include "core/trace/readers/json/json_frames.h"
#include "core/trace/readers/json/json_records.h"
#include "core/trace/readers/listings.h"
#include "core/trace/readers/readers.h"

namespace jobcast {
namespace {

using enum Field;

struct Listing {
  std::string_view format;
  std::array<std::string_view, 2> keys;  // Together they are this scheduler's alone.
  AddListedJob* add;
};

constexpr Listing kListings[] = {
    {"qstat", {"job_state", "Resource_List"}, AddQstatJob},
    {"qstat", {"job_state", "Job_Owner"}, AddQstatJob},
    {"gridengine", {"job_number", "qname"}, AddGridEngineJob},
    {"gridengine", {"job_number", "pe_taskid"}, AddGridEngineJob},
    {"bjobs", {"JOBID", "STAT"}, AddBjobsJob},
    {"bjobs", {"JOBID", "FINISH_TIME"}, AddBjobsJob},
    {"bjobs", {"JOBID", "ERROR"}, AddBjobsJob},
    {"flux", {"t_submit", "userid"}, AddFluxJob},
    {"flux", {"t_submit", "t_run"}, AddFluxJob},
};

// Python writes NaN for what is missing, and people leave a comma after the last value. Gives
// whether there was any such thing.
bool Mend(std::string& json) {
  std::vector<std::pair<std::string, std::string>> changes = {{",}", "}"}};
  for (const char* before : {"\":", "\": ", ",", ", ", "["}) {
    for (const char* word : {"NaN", "Infinity", "-Infinity"}) {
      changes.emplace_back(std::string(before) + word, std::string(before) + "null");
    }
  }
  return absl::StrReplaceAll(changes, &json) > 0;
}

class JsonReader {
 public:
  explicit JsonReader(Collector& log)
      : log_(log), ledger_(log.ledger()), named_rows_(log, "jsonl"), batsim_(log) {}

  void Read(TextStream& text) {
    ForEachJsonRecord(text, ledger_, [this](const JsonRecord& record) { ReadRecord(record); });
    batsim_.Finish();
    named_rows_.Finish();
    if (slurm_rows_) slurm_rows_->Finish();
    if (listed_rows_) listed_rows_->Finish();
  }

 private:
  void ReadRecord(const JsonRecord& record) {
    std::string utf8 = ToUtf8(record.text);
    JsonObject object;
    simdjson::error_code error = parser_.parse(utf8).get(object);
    if (error != simdjson::SUCCESS && Mend(utf8)) error = parser_.parse(utf8).get(object);
    if (error != simdjson::SUCCESS) {
      return ledger_.Broken("bad JSON", fmt::format("the record is not a JSON object ({})",
                                                    simdjson::error_message(error)));
    }
    text_.Clear();
    if (record.held_jobs) return batsim_.End(object);
    // Names that the user has given are for a table of theirs, however like a listing it is.
    if (log_.options().columns.empty() && ReadListedJob(object, record.name)) return;
    if (Exists(object["time"]["submission"])) return ReadSlurmJob(object);
    if (BatsimWorkload::IsJob(object)) return batsim_.AddJob(object);
    if (Exists(object["pbs_version"])) return;  // qstat with no jobs to show.
    if (ReadFrame(object, named_rows_, ledger_)) return;
    Row row;
    for (const auto [key, value] : object) text_.Set(named_rows_.Find(key), value, row);
    named_rows_.Add(row);
  }

  bool ReadListedJob(JsonObject job, std::string_view name) {
    const auto* listing = std::ranges::find_if(kListings, [&](const Listing& each) {
      return Exists(job[each.keys[0]]) && Exists(job[each.keys[1]]);
    });
    if (listing == std::end(kListings)) return false;
    ledger_.FoundFormat(listing->format);
    if (!listed_rows_) listed_rows_.emplace(log_, Dialect::kScheduler);
    attributes_.Clear();
    attributes_.Add(kRecordName, name);
    text_.Flatten(job, attributes_);
    listing->add(attributes_, ledger_, *listed_rows_);
    return true;
  }

  // In the notation of sacct's TRES columns.
  std::string_view Tres(const JsonValue& maybe) {
    std::string list;
    simdjson::dom::array items;
    if (maybe.get(items) != simdjson::SUCCESS) return {};
    for (const simdjson::dom::element item : items) {
      const std::string_view name = text_(item["name"]);
      list += fmt::format("{}{}{}={},", text_(item["type"]), name.empty() ? "" : "/", name,
                          text_(item["count"]));
    }
    return text_.Keep(std::move(list));
  }

  void ReadSlurmJob(JsonObject job) {
    if (!slurm_rows_) {
      ledger_.FoundFormat("sacct-json");
      slurm_rows_.emplace(log_, Dialect::kSlurm);
    }
    const JsonValue time = job["time"];
    Row row;
    row.Set(kRawId, text_(job["job_id"]));
    row.Set(kCluster, text_(job["cluster"]));
    row.Set(kUser, text_(job["user"]));
    row.Set(kPartition, text_(job["partition"]));
    row.Set(kState, text_(job["state"]["current"]));
    row.Set(kNodeList, text_(job["nodes"]));
    row.Set(kSubmit, text_(time["submission"]));
    row.Set(kEligible, text_(time["eligible"]));
    row.Set(kQos, text_(job["qos"]));
    row.Set(kStart, text_(time["start"]));
    row.Set(kEnd, text_(time["end"]));
    row.Set(kRuntime, text_(time["elapsed"]));
    row.Set(limit_in_minutes_, text_(time["limit"]));
    row.Set(kTres, Tres(job["tres"]["allocated"]));
    row.Set(kAskedTres, Tres(job["tres"]["requested"]));
    row.Set(kAskedCpus, text_(job["required"]["CPUs"]));
    row.Set(kNodes, text_(job["allocation_nodes"]));
    const std::string_view account = text_(job["account"]);
    row.Set(kAccount, account.empty() ? text_(job["group"]) : account);
    row.Set(kName, text_(job["name"]));
    const std::string_view per_cpu = text_(job["required"]["memory_per_cpu"]);
    const std::string_view per_node = text_(job["required"]["memory_per_node"]);
    if (!per_node.empty()) row.Set(kMemory, text_.Keep(fmt::format("{}Mn", per_node)));
    if (!per_cpu.empty() && per_cpu != "0")
      row.Set(kMemory, text_.Keep(fmt::format("{}Mc", per_cpu)));
    slurm_rows_->Add(row);
  }

  Collector& log_;
  Ledger& ledger_;
  const Column limit_in_minutes_{.name = "time.limit", .field = kRequested, .unit_s = 60};
  simdjson::dom::parser parser_;
  JsonTexts text_;
  NamedValues attributes_;
  NamedRows named_rows_;
  BatsimWorkload batsim_;
  std::optional<RowReader> slurm_rows_;
  std::optional<RowReader> listed_rows_;
};

}  // namespace

bool IsJson(std::string_view head, const ReaderOptions& /*options*/) {
  int lines = 0;
  return AnyEarlyLine(head, [&](std::string_view line) {
    return ++lines <= 10 && OpensJson(WithoutGrepPrefix(line, "{\""));
  });
}

void ReadJson(TextStream& text, Collector& log) { JsonReader(log).Read(text); }

}  // namespace jobcast
