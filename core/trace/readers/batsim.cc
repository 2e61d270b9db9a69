#include "core/trace/readers/batsim.h"

#include <unordered_map>

#include "core/base/text.h"

namespace jobcast {
namespace {

using enum Field;

// How long each profile runs. Only delays, and sequences of them, do so on any platform.
class Profiles {
 public:
  explicit Profiles(const JsonValue& profiles) {
    JsonObject all;
    if (profiles.get(all) != simdjson::SUCCESS) return;
    for (const auto [name, profile] : all) profiles_[name] = {profile};
  }

  StatusOr<double> RuntimeS(std::string_view name, int depth = 0) {
    constexpr int kMostDepth = 32;
    const auto found = profiles_.find(name);
    if (found == profiles_.end()) return InvalidArgument("there is no profile {}", Quoted(name));
    if (depth == kMostDepth) return InvalidArgument("profile {} holds itself", Quoted(name));
    Profile& profile = found->second;
    if (!profile.runtime_s) profile.runtime_s = Sum(name, profile.json, depth);
    return *profile.runtime_s;
  }

  // Of a profile that there is; empty if it states none.
  std::string_view ExitCode(std::string_view name) {
    if (profiles_[name].has_failing_part) return "1";
    int64_t code = 0;
    if (profiles_[name].json["ret"].get(code) != simdjson::SUCCESS) return "";
    return code == 0 ? "0" : "1";
  }

 private:
  struct Profile {
    simdjson::dom::element json;
    std::optional<StatusOr<double>> runtime_s;
    bool has_failing_part = false;
  };

  StatusOr<double> Sum(std::string_view name, simdjson::dom::element profile, int depth) {
    JsonTexts texts;
    const auto number = [&](const char* key) {
      Conventions conventions{.decimal_mark = '.'};
      const Parsed<double> parsed = ParseNumber(texts(profile[key]), conventions);
      return parsed.ok() ? std::optional(parsed.value) : std::nullopt;
    };
    if (const std::optional<double> delay_s = number("delay")) return *delay_s;
    simdjson::dom::array sequence;
    if (profile["seq"].get(sequence) != simdjson::SUCCESS) {
      return InvalidArgument(
          "profile {} is no delay, so its runtime depends on the platform; Batsim's results, "
          "out_jobs.csv, have it",
          Quoted(name));
    }
    double total_s = 0;
    for (const simdjson::dom::element part : sequence) {
      ASSIGN_OR_RETURN(const double part_s, RuntimeS(texts(part), depth + 1));
      total_s += part_s;
      if (ExitCode(texts(part)) == "1") {  // Batsim ends the sequence there.
        profiles_[name].has_failing_part = true;
        return total_s;
      }
    }
    return total_s * number("repeat").value_or(number("nb").value_or(1));
  }

  std::unordered_map<std::string_view, Profile> profiles_;
};

}  // namespace

void BatsimWorkload::AddJob(JsonObject job) {
  if (jobs_.rows() == log_.most_jobs()) {
    return ledger_.Fail(ResourceExhausted("the workload passes the limit of {} jobs",
                                          FormatCount(log_.most_jobs())));
  }
  texts_.Clear();
  Row row;
  row.Set(kId, texts_(job["id"]));
  // Batsim 4 passes on any further keys, and Batsim 5 an object or a string, usually of JSON.
  const simdjson::padded_string extra_data(texts_(job["extra_data"]));
  const JsonValue extra =
      job["extra_data"].is_object() ? job["extra_data"] : extra_parser_.parse(extra_data);
  constexpr std::pair<Field, const char*> kFurtherKeys[] = {{kUser, "user"},
                                                            {kQueue, "queue"},
                                                            {kNodes, "nodes"},
                                                            {kGpus, "gpus"},
                                                            {kMemory, "memory_mib"},
                                                            {kAccount, "account"},
                                                            {kApplication, "application"},
                                                            {kState, "state"}};
  for (const auto& [field, key] : kFurtherKeys) {
    const std::string_view text = Exists(job[key]) ? texts_(job[key]) : texts_(extra[key]);
    if (!text.empty()) row.Set(field, text);
  }
  row.Set(kSubmit, texts_(job["subtime"]));
  row.Set(kRuntime, texts_(job["profile"]));
  row.Set(kRequested, texts_(job["walltime"]));
  row.Set(kCpus, texts_(job["res"]));
  jobs_.Hold(row, ledger_);
}

void BatsimWorkload::End(JsonObject workload) {
  if (jobs_.rows() == 0) return;
  ledger_.FoundFormat("batsim");
  // jobcast's own workloads say when and where they begin.
  const int64_t start_time = ParseDigits(texts_(workload["start_time"])).value_or(0);
  log_.DeclareZone(texts_(workload["time_zone"]));
  log_.DeclareProcs(ParseDigits(texts_(workload["nb_res"])).value_or(0));
  Profiles profiles(workload["profiles"]);
  RowReader rows(log_, Dialect::kWorkload);
  jobs_.Release(ledger_, [&](Row row) {
    const StatusOr<double> runtime_s = profiles.RuntimeS(row[kRuntime].text);
    if (!runtime_s.ok())
      return ledger_.Broken("jobs without a runtime", MessageOf(runtime_s.status()));
    Conventions conventions{.decimal_mark = '.'};
    const Parsed<double> submit_s = ParseNumber(row[kSubmit].text, conventions);
    const std::string submit = fmt::format("{}", static_cast<double>(start_time) + submit_s.value);
    const std::string runtime = fmt::format("{}", *runtime_s);
    if (submit_s.ok()) row.Set(kSubmit, submit);
    // Before rounding: Batsim lets a delay of 59.999 s end within a walltime of 60 s.
    const Parsed<double> walltime_s = ParseNumber(row[kRequested].text, conventions);
    const bool is_killed =
        walltime_s.ok() && walltime_s.value > 0 && *runtime_s >= walltime_s.value;
    if (is_killed && !row.Has(kState)) row.Set(kState, "timeout");
    row.Set(kExitCode, profiles.ExitCode(row[kRuntime].text));
    row.Set(kRuntime, runtime);
    rows.Add(row);
  });
  rows.Finish();
}

void BatsimWorkload::Finish() {
  if (jobs_.rows() == 0) return;
  ledger_.Fail(
      InvalidArgument("the Batsim workload ends without its profiles, which hold the runtimes"));
}

}  // namespace jobcast
