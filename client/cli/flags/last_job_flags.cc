#include "client/cli/flags/last_job_flags.h"

#include <algorithm>
#include <limits>

#include "jobcast/v1/prediction.pb.h"

namespace jobcast {

uint32_t Saturated(Seconds seconds) {
  return std::min<uint64_t>(seconds.count, std::numeric_limits<uint32_t>::max());
}

Argument LastJobFlags::Add(Command command, const std::string& prefix) {
  const Argument size_flag =
      command.Option(fmt::format("--{}size", prefix), "N", size, "The last real job's processors");
  AddBeside(size_flag, command, prefix);
  return size_flag;
}

void LastJobFlags::AddBeside(Argument size_flag, Command command, const std::string& prefix) {
  const auto flag = [&](const char* name) { return fmt::format("--{}{}", prefix, name); };
  command.Option(flag("runtime"), "SECONDS", runtime, "Its runtime, if it has finished")
      .Needs(size_flag);
  command.Option(flag("gap"), "SECONDS", gap, "The time since the submission before it")
      .Needs(size_flag);
}

void LastJobFlags::Fill(v1::LastJob& last_job) const {
  last_job.set_size(size.value_or(0));
  if (runtime) last_job.set_runtime_s(Saturated(*runtime));
  if (gap) last_job.set_gap_s(Saturated(*gap));
}

}  // namespace jobcast
