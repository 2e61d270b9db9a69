#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/trace/collect/coverage.h"
#include "core/trace/collect/ledger.h"
#include "core/trace/collect/record.h"
#include "core/trace/collect/selection.h"
#include "core/trace/collect/site_zone.h"
#include "core/trace/values/numbers.h"

namespace jobcast {

// The options that readers need, free of protobuf.
struct ReaderOptions {
  std::vector<std::string> columns;
  SizeUnit size_unit = SizeUnit::kCpus;
  bool size_unit_is_chosen = false;  // Otherwise a log without CPUs counts what it has.
  Conventions conventions;
  std::optional<Calendar> local_zone;  // Without one, local times are read as if UTC.
};

// Gathers the jobs of every file of a log, in 49 bytes each and 4 for each further column, and
// makes one Trace of them. Errors go to the ledger.
class Collector {
 public:
  static constexpr size_t kLongestName = 256;
  static constexpr size_t kMostNames = 2'000'000;

  Collector(const v1::ReadOptions& options, uint64_t most_jobs, Ledger& ledger);

  const ReaderOptions& options() const { return options_; }
  uint64_t most_jobs() const { return most_jobs_; }
  Ledger& ledger() { return ledger_; }
  Selection& selection() { return selection_; }

  void BeginFile(const std::string& name);
  // Keeps the job of the ledger's current line, if it is selected.
  void Add(const Record& record);
  // The identifiers of the jobs kept so far, in the order of reading.
  std::span<const JobKey> keys() const { return keys_; }

  // What a log says about its site. Options win over it, and a zone's name over an offset.
  void DeclareProcs(int64_t procs);
  void DeclareZone(std::string_view zone);
  void DeclareOffset(int64_t offset_s);
  // The users, accounts and applications of this file's further jobs are numbers that mean
  // something only at `site`. Those of two sites are kept apart.
  void DeclareNumbering(std::string_view site);
  // The same for a file that jobcast wrote, by its origin and the time at which it starts.
  void DeclareOrigin(std::string_view origin, std::string_view start);

  // Sorts by submit time and then identifier, drops repeats, and numbers users and queues in order
  // of appearance, so that neither the format nor the order of rows shows in the result. Sets aside
  // the times that the log does not cover.
  StatusOr<Trace> Finish(v1::ReadReport& report);

 private:
  struct Names {
    absl::flat_hash_map<std::string, uint32_t> numbers;
    std::string latest;
    uint32_t latest_number = kUnknown;
  };

  uint32_t Number(std::string_view name, Names& names, std::vector<std::string>& list);
  // The same for names that a job can do without, however long or many they are.
  uint32_t NumberIfRoom(std::string_view name, Names& names, std::vector<std::string>& list);
  void MakeRoom();
  void Exclude(const Record& record, std::string_view reason, bool for_its_time);
  // Valid until the next call.
  std::string_view AtItsSite(std::string_view name);
  void Rearrange(const std::vector<uint32_t>& order);
  void MoveToJob(size_t index);
  // Leaves out sorted jobs.
  void Drop(const std::vector<bool>& dropped, std::string_view reason);
  void SortAndDropRepeats();
  void ReportFlurries(v1::ReadReport& report);
  void SizeMachine();
  Coverage CoverageOfAllJobs();
  Coverage ReportCoverage(v1::ReadReport& report);
  void CarryOver();

  ReaderOptions options_;
  const uint64_t most_jobs_;
  const uint32_t chosen_procs_;
  const bool drop_flurries_;
  const bool whole_span_;
  const bool keeps_ids_;
  const bool keeps_hosts_;
  const uint32_t site_procs_;
  Ledger& ledger_;
  Selection selection_;
  SiteZone zone_;
  uint32_t declared_procs_ = 0;

  Trace trace_;
  std::vector<JobKey> keys_;
  std::vector<uint32_t> lines_;
  std::vector<std::pair<size_t, std::string>> files_;  // Each with the index of its first job.
  std::vector<uint32_t> read_as_;                      // Once sorted: each job's index when read.
  Names users_;
  Names queues_;
  Names accounts_;
  Names applications_;
  Names qos_;
  Names gpu_types_;
  std::string application_;   // Of the latest job.
  bool counts_gpus_ = false;  // Some job, chosen or not, shows that the log would list GPUs.

  std::vector<JobExtent> unchosen_;  // Those in the time range, up to the limit on jobs.
  std::vector<std::pair<JobKey, Job>> earlier_;  // Those that may reach into it from before.

  absl::flat_hash_map<std::string, uint32_t> sites_;  // Numbered from 0.
  uint32_t site_ = 0;
  std::string name_at_site_;
};

}  // namespace jobcast
