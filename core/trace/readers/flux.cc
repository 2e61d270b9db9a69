#include "core/trace/readers/listings.h"

namespace jobcast {
namespace {

// Flux's Python bindings and its job list give a bit for each result, and its command a word.
std::string_view FluxState(std::string_view result) {
  return result == "1"   ? "completed"
         : result == "2" ? "failed"
         : result == "4" ? "cancelled"
         : result == "8" ? "timeout"
                         : result;
}

}  // namespace

void AddFluxJob(const NamedValues& job, Ledger& ledger, RowReader& rows) {
  // A time that has not come is absent, or 0.
  const auto time = [&](std::string_view name) {
    return job[name].find_first_not_of("0.") == std::string_view::npos ? "" : job[name];
  };
  const std::string_view end = time("t_cleanup").empty() ? time("t_inactive") : time("t_cleanup");
  if (time("t_run").empty()) return ledger.Skip("never ran");
  if (end.empty()) return ledger.Skip("still running");
  Row row;
  row.Set(Field::kId, job["id"]);
  row.Set(Field::kUser, job.Any({"username", "userid"}));
  row.Set(Field::kQueue, job["queue"]);
  row.Set(Field::kSubmit, job["t_submit"]);
  row.Set(Field::kStart, job["t_run"]);
  row.Set(Field::kEnd, end);
  row.Set(Field::kRuntime, job["runtime"]);
  row.Set(Field::kRequested, job["duration"]);
  row.Set(Field::kCpus, job.Any({"ncores", "ntasks"}));
  row.Set(Field::kNodes, job["nnodes"]);
  row.Set(Field::kAccount, job.Any({"bank", "project"}));
  row.Set(Field::kName, job["name"]);
  row.Set(Field::kState, FluxState(job["result"]));
  rows.Add(row);
}

}  // namespace jobcast
