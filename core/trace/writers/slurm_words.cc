#include "core/trace/writers/slurm_words.h"

#include <algorithm>
#include <cmath>

#include "core/trace/writers/outcome.h"

namespace jobcast {
namespace {

uint32_t CountAt(std::span<const uint32_t> column, size_t job) {
  const uint32_t count = ValueAt(column, job);
  return count == kUnknown ? 0 : count;
}

// Slurm counts limits in whole minutes, and enforces them. So a job that reached its request in the
// log, and was not ended for it, gets the next minute.
uint64_t LimitMinutes(const JobColumns& jobs, size_t job, double speed_up) {
  const double asked = std::ceil(jobs.requested_s[job] / (60 * speed_up));
  const double needed = std::floor(jobs.runtime_s[job] / (60 * speed_up)) + 1;
  return static_cast<uint64_t>(StateAt(jobs, job) == JobState::kTimeout ? asked
                                                                        : std::max(asked, needed));
}

}  // namespace

std::string SlurmDuration(uint64_t seconds) {
  const std::string clock =
      fmt::format("{:02}:{:02}:{:02}", seconds / kHourS % 24, seconds / 60 % 60, seconds % 60);
  return seconds < kDayS ? clock : fmt::format("{}-{}", seconds / kDayS, clock);
}

std::string JobName(uint32_t application) {
  std::string letters;
  for (uint64_t rest = uint64_t{application} + 1; rest > 0; rest = (rest - 1) / 26) {
    letters.insert(0, 1, static_cast<char>('a' + (rest - 1) % 26));
  }
  return "app_" + letters;
}

std::string SbatchRequest(const JobColumns& jobs, size_t job, double speed_up) {
  std::string words;
  if (CountAt(jobs.requested_s, job) > 0) {
    words += " -t " + SlurmDuration(60 * LimitMinutes(jobs, job, speed_up));
  }
  const uint32_t size = jobs.size[job];
  words += fmt::format(" -n {}", size);
  const uint32_t nodes = std::min(CountAt(jobs.nodes, job), size);  // Each node needs a task.
  if (nodes > 0) words += fmt::format(" -N {}", nodes);
  const auto is_even = [&](uint32_t total) { return nodes > 0 && total % nodes == 0; };
  if (const uint32_t gpus = CountAt(jobs.gpus, job); gpus > 0) {
    // Slurm refuses fewer GPUs than nodes.
    words += is_even(gpus) || gpus < nodes
                 ? fmt::format(" --gres=gpu:{}", std::max(gpus / nodes, 1U))
                 : fmt::format(" --gpus={}", gpus);
  }
  // Slurm takes memory for each node or for each processor, never for the job.
  if (const uint32_t memory_mib = CountAt(jobs.memory_mib, job); memory_mib > 0) {
    const bool by_node = is_even(memory_mib) || (nodes > 0 && memory_mib % size != 0);
    const uint32_t parts = by_node ? nodes : size;
    words += fmt::format(" --mem{}={}M", by_node ? "" : "-per-cpu", (memory_mib - 1) / parts + 1);
  }
  if (const uint32_t account = ValueAt(jobs.account, job); account != kUnknown) {
    words += fmt::format(" -A account{}", account + 1);
  }
  return words;
}

}  // namespace jobcast
