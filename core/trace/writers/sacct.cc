#include <absl/strings/str_replace.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/trace/writers/outcome.h"
#include "core/trace/writers/pen.h"
#include "core/trace/writers/slurm_words.h"
#include "core/trace/writers/writers.h"

namespace jobcast {
namespace {

// sacct quotes nothing, yet programs read it with a CSV parser.
std::string SacctCell(std::string_view text) {
  return absl::StrReplaceAll(Printable(text), {{"|", "\\x7c"}, {"\"", "\\x22"}});
}

// In UTC: sacct's times name no zone, so local ones would go back when daylight saving ends.
std::string Time(int64_t time) {
  std::string text = FormatUtc(time);
  text.pop_back();
  return text;
}

// There is no ExitCode: we keep none, and Flux Fiction fails on a row that has one.
std::string Heading(const JobColumns& jobs) {
  return fmt::format(
      "JobID|User|Account|Partition|Submit|{}Elapsed|Timelimit|NCPUS|NNodes|{}AllocTRES|State|"
      "JobName|Comment{}{}{}\n",
      jobs.wait_s.empty() ? "" : "Start|End|", jobs.gpus.empty() ? "" : "NGPUS|",
      jobs.qos.empty() ? "" : "|QOS", jobs.held_s.empty() ? "" : "|Eligible",
      jobs.recorded_wait_s.empty() ? "" : "|RecordedWaitS");
}

class SacctWriter final : public Writer {
 public:
  std::string_view Begin(const WorkloadHeader& header) override {
    start_time_ = header.start_time;
    for (const auto& [cells, names] : {std::pair(&queues_, &header.queue_names),
                                       {&qos_, &header.qos_names},
                                       {&gpu_types_, &header.gpu_type_names},
                                       {&users_, &header.user_names},
                                       {&accounts_, &header.account_names},
                                       {&applications_, &header.application_names}}) {
      for (const std::string& name : *names) cells->push_back(SacctCell(name));
    }
    is_schedule_ = header.is_schedule;
    origin_ = SacctCell(header.origin);
    return {};
  }

  std::string_view Write(const JobColumns& jobs) override {
    // Indexed by JobState.
    constexpr std::string_view kStates[] = {"", "COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"};
    Pen pen(text_);
    for (size_t i = 0; i < jobs.submit_s.size(); ++i) {
      if (written_ == 0) pen.Put(Heading(jobs));
      ++written_;
      jobs.ids.empty() || jobs.ids[i].empty() ? pen.Put(written_, "|")
                                              : pen.Put(SacctCell(jobs.ids[i]), "|");
      PutNames(pen, jobs, i);
      PutTimes(pen, jobs, i);
      PutResources(pen, jobs, i);
      pen.Put(NeverRan(jobs, i) ? "PENDING" : kStates[static_cast<size_t>(StateAt(jobs, i))], "|");
      const uint32_t application = ValueAt(jobs.application, i);
      if (application != kUnknown) {
        pen.Put(application < applications_.size() ? applications_[application]
                                                   : JobName(application));
      }
      pen.Put("|", written_ == 1 ? origin_ : "");
      if (!jobs.qos.empty()) pen.Put("|", jobs.qos[i] < qos_.size() ? qos_[jobs.qos[i]] : "");
      if (!jobs.held_s.empty()) pen.Put("|", TimeAfter(jobs, i, jobs.held_s[i]));
      if (!jobs.recorded_wait_s.empty()) pen.Put("|", NumberOr{jobs.recorded_wait_s[i], ""});
      pen.Put("\n");
    }
    return pen.written();
  }

  std::string_view End() override { return text_ = written_ == 0 ? Heading({}) : ""; }

 private:
  bool NeverRan(const JobColumns& jobs, size_t job) const {
    return is_schedule_ && ValueAt(jobs.wait_s, job) == kUnknown;
  }

  // `known_s` and `more_s` after the job's submission, in sacct's word for it if the first is
  // unknown.
  std::string TimeAfter(const JobColumns& jobs, size_t job, uint32_t known_s,
                        uint32_t more_s = 0) const {
    if (known_s == kUnknown) return "Unknown";
    return Time(std::min(start_time_ + jobs.submit_s[job] + known_s + more_s, kLatestTime));
  }

  void PutNames(Pen& pen, const JobColumns& jobs, size_t job) const {
    const auto put = [&](uint32_t number, const std::vector<std::string>& names, const char* kind) {
      if (number == kUnknown) return;
      number < names.size() ? pen.Put(names[number]) : pen.Put(kind, number + 1);
    };
    put(ValueAt(jobs.user, job), users_, "user");
    pen.Put("|");
    put(ValueAt(jobs.account, job), accounts_, "account");
    const uint32_t queue = ValueAt(jobs.queue, job);
    pen.Put("|", queue < queues_.size() ? queues_[queue] : "", "|");
  }

  void PutTimes(Pen& pen, const JobColumns& jobs, size_t job) const {
    pen.Put(Time(start_time_ + jobs.submit_s[job]), "|");
    if (!jobs.wait_s.empty()) {
      pen.Put(TimeAfter(jobs, job, jobs.wait_s[job]), "|",
              TimeAfter(jobs, job, jobs.wait_s[job], jobs.runtime_s[job]), "|");
    }
    const uint32_t requested_s = ValueAt(jobs.requested_s, job);
    pen.Put(SlurmDuration(NeverRan(jobs, job) ? 0 : jobs.runtime_s[job]), "|",
            requested_s == kUnknown ? "UNLIMITED" : SlurmDuration(requested_s), "|");
  }

  void PutResources(Pen& pen, const JobColumns& jobs, size_t job) const {
    const uint32_t size = jobs.size[job];
    const uint32_t nodes = ValueAt(jobs.nodes, job);
    const uint32_t gpus = ValueAt(jobs.gpus, job);
    const uint32_t memory_mib = ValueAt(jobs.memory_mib, job);
    // Flux Fiction needs a number of nodes. As in SWF, a processor then counts as one.
    pen.Put(size, "|", nodes == kUnknown ? size : nodes, "|");
    if (!jobs.gpus.empty()) pen.Put(NumberOr{gpus, ""}, "|");
    pen.Put("cpu=", size);
    if (gpus != kUnknown && gpus > 0) pen.Put(",gres/gpu=", gpus);
    if (const uint32_t type = ValueAt(jobs.gpu_type, job); type < gpu_types_.size()) {
      pen.Put(",gres/gpu:", gpu_types_[type], "=", gpus);
    }
    if (memory_mib != kUnknown) pen.Put(",mem=", memory_mib, "M");
    if (nodes != kUnknown) pen.Put(",node=", nodes);
    pen.Put("|");
  }

  std::string text_;
  std::string origin_;
  std::vector<std::string> queues_;
  std::vector<std::string> qos_;
  std::vector<std::string> gpu_types_;
  std::vector<std::string> users_;
  std::vector<std::string> accounts_;
  std::vector<std::string> applications_;
  bool is_schedule_ = false;
  int64_t start_time_ = 0;
  uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<Writer> NewSacctWriter() { return std::make_unique<SacctWriter>(); }

}  // namespace jobcast
