#include <algorithm>

#include "core/base/text.h"
#include "core/trace/writers/outcome.h"
#include "core/trace/writers/pen.h"
#include "core/trace/writers/writers.h"

namespace jobcast {
namespace {

NumberOr SwfCell(uint32_t value, uint32_t base = 0) { return {value, "-1", base}; }

// SWF counts memory in KiB a processor. It never rounds to 0, which programs take for none.
int64_t MemoryCell(uint32_t memory_mib, int64_t size) {
  if (memory_mib == kUnknown) return -1;
  return std::max<int64_t>((int64_t{memory_mib} * 1024 + size / 2) / size, 1);
}

class SwfWriter final : public Writer {
 public:
  std::string_view Begin(const WorkloadHeader& header) override {
    // Programs that read MaxNodes give a job whole nodes, so by default each processor is one.
    text_ = fmt::format(
        "; Version: 2.2\n; Note: {}\n; Preemption: No\n; UnixStartTime: {}\n"
        "; TimeZoneString: {}\n; MaxProcs: {}\n; MaxNodes: {}\n",
        Printable(header.origin), header.start_time,
        header.time_zone.empty() ? "UTC" : Printable(header.time_zone), header.procs,
        header.nodes == kUnknown ? header.procs : header.nodes);
    const std::vector<std::string>& queues = header.queue_names;
    if (!queues.empty()) text_ += fmt::format("; MaxQueues: {}\n", queues.size());
    for (size_t i = 0; i < queues.size(); ++i) {
      text_ += fmt::format("; Queue: {} {}\n", i + 1, Printable(queues[i]));
    }
    return text_;
  }

  [[gnu::flatten]] std::string_view Write(const JobColumns& batch) override {
    // Indexed by JobState. SWF has no status for a job that ran out of time.
    constexpr uint32_t kStatus[] = {kUnknown, 1, 0, 5, 0};
    // Local copies, which the compiler knows that the pen does not overwrite.
    const JobColumns jobs = batch;
    const size_t count = jobs.submit_s.size();
    const uint64_t first = written_ + 1;
    const bool has_attributes = !jobs.memory_mib.empty() || !jobs.state.empty() ||
                                !jobs.account.empty() || !jobs.application.empty();
    Pen pen(text_);
    for (size_t i = 0; i < count; ++i) {
      const uint32_t size = jobs.size[i];
      pen.Put(first + i, " ", jobs.submit_s[i], " ", SwfCell(ValueAt(jobs.wait_s, i)), " ",
              jobs.runtime_s[i], " ", size, " ", SwfCell(ValueAt(jobs.cpu_time_s, i)), " -1 ", size,
              " ", SwfCell(ValueAt(jobs.requested_s, i)));
      if (has_attributes) {
        pen.Put(" ", MemoryCell(ValueAt(jobs.memory_mib, i), size), " ",
                SwfCell(kStatus[static_cast<size_t>(StateAt(jobs, i))]), " ",
                SwfCell(ValueAt(jobs.user, i), 1), " ", SwfCell(ValueAt(jobs.account, i), 1), " ",
                SwfCell(ValueAt(jobs.application, i), 1), " ");
      } else {
        pen.Put(" -1 1 ", SwfCell(ValueAt(jobs.user, i), 1), " -1 -1 ");
      }
      pen.Put(SwfCell(ValueAt(jobs.queue, i), 1), " -1 -1 -1\n");
    }
    written_ += count;
    return pen.written();
  }

  std::string_view End() override { return {}; }

 private:
  std::string text_;
  uint64_t written_ = 0;
};

}  // namespace

std::unique_ptr<Writer> NewSwfWriter() { return std::make_unique<SwfWriter>(); }

}  // namespace jobcast
