#include "client/cli/watch/slurm_source.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <string>
#include <system_error>
#include <utility>

#include "client/cli/text/terminal.h"
#include "client/cli/watch/slurm_queue.h"
#include "core/base/text.h"

namespace jobcast {
namespace {

using Woken = Interrupter::Woken;

constexpr std::chrono::seconds kLongestSilence(120);

std::vector<char*> NullTerminated(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  for (size_t i = 0; i < strings.size(); ++i) pointers[i] = strings[i].data();
  return pointers;
}

// Returns 0, or an errno.
int SpawnSqueue(int output, int errors, pid_t& child) {
  std::vector<std::string> arguments = {
      "squeue",      "--noheader",   "--all",      "--array",
      "--noconvert", "--states=all", "--sort=V,i", "--Format=" + std::string(kSqueueFormat)};
  // A user's SQUEUE_ variables would hide jobs or change the columns.
  std::vector<std::string> environment = {"SLURM_TIME_FORMAT=%s"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (!variable.starts_with("SQUEUE_") && !variable.starts_with("SLURM_TIME_FORMAT=")) {
      environment.emplace_back(variable);
    }
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
  const int error =
      posix_spawnp(&child, "squeue", &actions, nullptr, NullTerminated(arguments).data(),
                   NullTerminated(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

// False if the end was not reached.
bool ReadToEnd(int descriptor, const Interrupter& interrupter, std::string& text) {
  std::array<char, 1 << 16> buffer;
  while (interrupter.Wait(descriptor, kLongestSilence) == Woken::kByInput) {
    const ssize_t count = read(descriptor, buffer.data(), buffer.size());
    if (count <= 0) return count == 0;
    text.append(buffer.data(), count);
  }
  return false;
}

std::string FirstLineOf(int file) {
  std::string text(300, '\0');
  text.resize(std::max<ssize_t>(pread(file, text.data(), text.size(), 0), 0));
  return Printable(text.substr(0, text.find('\n')));
}

// The whole listing. UNAVAILABLE means that another try may work.
StatusOr<std::string> RunSqueue(const Interrupter& interrupter) {
  std::array<int, 2> pipe_ends{};
  if (pipe2(pipe_ends.data(), O_CLOEXEC) != 0)
    return absl::ErrnoToStatus(errno, "cannot run squeue");
  const Descriptor output(pipe_ends[0]);
  const Descriptor errors(memfd_create("squeue-errors", MFD_CLOEXEC));
  pid_t child = 0;
  if (const int error = SpawnSqueue(Descriptor(pipe_ends[1]).get(), errors.get(), child);
      error != 0) {
    return FailedPrecondition("cannot run squeue: {}; --slurm needs Slurm's commands on the PATH",
                              std::generic_category().message(error));
  }
  std::string listing;
  const bool whole = ReadToEnd(output.get(), interrupter, listing);
  if (!whole) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (!whole) return absl::UnavailableError("squeue does not answer");
  if (status != 0) return absl::UnavailableError("squeue failed: " + FirstLineOf(errors.get()));
  return listing;
}

class SlurmSource : public EventSource {
 public:
  explicit SlurmSource(std::chrono::milliseconds interval) : interval_(interval) {}

  StatusOr<EventBatch> Next(const Interrupter& interrupter) override {
    EventBatch batch;
    while (given_ == events_.size()) {
      if (interrupter.Wait(-1, std::exchange(pause_, interval_)) == Woken::kByInterrupt)
        return batch;
      RETURN_IF_ERROR(Poll(interrupter));
    }
    while (given_ < events_.size() && batch.request.events_size() < kMostEventsInBatch) {
      *batch.request.add_events() = std::move(events_[given_++]);
    }
    return batch;
  }

  std::string FirstSkipped() const override { return first_skipped_; }
  bool WantsKnownJobs() const override { return true; }
  void Resume(const v1::KnownJobs& known) override { queue_.Resume(known); }

 private:
  Status Poll(const Interrupter& interrupter) {
    const StatusOr<std::string> listing = RunSqueue(interrupter);
    if (interrupter.Wait(-1, std::chrono::milliseconds(0)) == Woken::kByInterrupt)
      return OkStatus();
    if (absl::IsUnavailable(listing.status())) {
      if (!std::exchange(down_, true)) Warn(MessageOf(listing.status()) + "; waiting for Slurm");
      return OkStatus();
    }
    RETURN_IF_ERROR(listing.status());
    if (std::exchange(down_, false)) Warn("Slurm answers again");
    SlurmQueue::Changes changes = queue_.Update(*listing);
    // An unreadable row would otherwise be reported at every poll.
    if (!changes.problems.empty() && changes.problems.size() != unreadable_rows_) {
      Warn(fmt::format("{} (rows skipped: {})", changes.problems.front(), changes.problems.size()));
      if (first_skipped_.empty()) first_skipped_ = changes.problems.front();
    }
    unreadable_rows_ = changes.problems.size();
    events_ = std::move(changes.events);
    given_ = 0;
    return OkStatus();
  }

  std::chrono::milliseconds interval_;
  std::chrono::milliseconds pause_{0};
  SlurmQueue queue_;
  std::vector<v1::Event> events_;
  size_t given_ = 0;
  size_t unreadable_rows_ = 0;
  std::string first_skipped_;
  bool down_ = false;
};

}  // namespace

std::unique_ptr<EventSource> EventsFromSlurm(std::chrono::milliseconds interval) {
  return std::make_unique<SlurmSource>(interval);
}

}  // namespace jobcast
