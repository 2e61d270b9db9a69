#include "client/cli/files/output_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <utility>

#include "client/cli/files/compressor.h"
#include "client/cli/files/output_name.h"
#include "core/base/text.h"

namespace jobcast {
namespace {

namespace fs = std::filesystem;

Status ReaderGone() { return absl::CancelledError("the reader of the output has left"); }

// Follows links, also to a file that does not exist yet. Empty if they lead to an open descriptor,
// as /dev/stdout does: the file behind that is not ours to replace.
fs::path FinalTarget(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops) {
    const fs::path folder = fs::canonical(fs::absolute(path, error).parent_path(), error);
    if (folder.string().starts_with("/proc/")) return {};
    path = folder / fs::read_symlink(path, error);
  }
  return fs::absolute(path, error);
}

std::string TemporaryBeside(const fs::path& target) {
  return target.parent_path() /
         fmt::format(".jobcast-{}-{}", getpid(),
                     std::chrono::system_clock::now().time_since_epoch().count());
}

}  // namespace

OutputFile::OutputFile() = default;

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

StatusOr<std::unique_ptr<OutputFile>> OutputFile::Open(const std::string& path) {
  // A closed pipe and a file-size limit become errors of Write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::unique_ptr<OutputFile> file(new OutputFile);
  if (path.empty() || path == "-") {
    file->path_ = "standard output";
    file->descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (file->descriptor_ < 0) return file->Failure();
    return file;
  }
  file->path_ = path;
  ASSIGN_OR_RETURN(const std::optional<Compression> compression, CompressionForOutput(path));
  if (compression) {
    file->compressor_ = NewCompressor(
        *compression, [self = file.get()](std::string_view packed) { return self->Put(packed); });
  }
  RETURN_IF_ERROR(file->OpenPath());
  return file;
}

Status OutputFile::OpenPath() {
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && (errno != ENOENT || path_.ends_with('/'))) return Failure();
  const fs::path target = FinalTarget(path_);
  if (target.empty() || (exists && !S_ISREG(old.st_mode))) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    return descriptor_ < 0 ? Failure() : OkStatus();
  }
  if (exists && access(path_.c_str(), W_OK) != 0) return Failure();
  target_ = target;
  // A file without a name leaves nothing behind when the process is killed. Naming it needs /proc.
  if (access("/proc/self/fd", X_OK) == 0) {
    descriptor_ = open(target.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  }
  if (descriptor_ < 0) {
    const std::string temporary = TemporaryBeside(target);
    descriptor_ = open(temporary.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor_ < 0) return Failure();
    temporary_ = temporary;
  }
  if (exists) {
    // Only root may give a file away, and some file systems have no modes; neither is a failure.
    [[maybe_unused]] const int owned = fchown(descriptor_, old.st_uid, old.st_gid);
    fchmod(descriptor_, old.st_mode & 0777);
  }
  return OkStatus();
}

Status OutputFile::Write(std::string_view bytes) {
  begun_ = begun_ || !bytes.empty();
  return compressor_ ? compressor_->Write(bytes) : Put(bytes);
}

Status OutputFile::Put(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd room{.fd = descriptor_, .events = POLLOUT};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return errno == EPIPE ? ReaderGone() : Failure();
    }
  }
  return OkStatus();
}

Status OutputFile::Commit() {
  if (compressor_) RETURN_IF_ERROR(compressor_->End());
  if (!target_.empty() && temporary_.empty()) {
    const std::string temporary = TemporaryBeside(target_);
    const std::string unnamed = fmt::format("/proc/self/fd/{}", descriptor_);
    if (linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, temporary.c_str(), AT_SYMLINK_FOLLOW) != 0) {
      return Failure();
    }
    temporary_ = temporary;
  }
  if (close(std::exchange(descriptor_, -1)) != 0) return Failure();
  if (!target_.empty() && rename(temporary_.c_str(), target_.c_str()) != 0) return Failure();
  temporary_.clear();
  return OkStatus();
}

Status OutputFile::CutOff(const Status& cause) const {
  if (!begun_ || IsReaderGone(cause)) return cause;
  return Error(cause.code(), "{}\n{} {}", MessageOf(cause), Printable(path_),
               target_.empty() ? "is incomplete" : "would be incomplete, and is left as it was");
}

Status OutputFile::Failure() const {
  const std::string cause = std::generic_category().message(errno);
  return FailedPrecondition("cannot write {}: {}", Printable(path_), cause);
}

bool IsReaderGone(const Status& status) { return status == ReaderGone(); }

}  // namespace jobcast
