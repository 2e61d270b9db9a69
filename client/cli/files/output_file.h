#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "core/base/status.h"

namespace jobcast {

class Compressor;

// Where a command's result goes. A regular file appears, or is replaced, only at Commit, so a
// command that fails leaves what was there. Standard output, devices and pipes are written
// directly. A name that ends in .gz or .zst is compressed.
class OutputFile {
 public:
  // An empty path, or "-", is standard output.
  static StatusOr<std::unique_ptr<OutputFile>> Open(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  ~OutputFile();

  // Not buffered: give it batches.
  Status Write(std::string_view bytes);
  Status Commit();
  // The error with which to end a command that `cause` has stopped before Commit. It adds what has
  // become of the bytes that were written, if any were.
  Status CutOff(const Status& cause) const;

 private:
  OutputFile();
  Status OpenPath();
  Status Put(std::string_view bytes);
  Status Failure() const;

  std::string path_;
  std::string target_;     // The file to replace, past any links; empty when writing directly.
  std::string temporary_;  // Empty while the new file has no name.
  int descriptor_ = -1;
  bool begun_ = false;
  std::unique_ptr<Compressor> compressor_;
};

// Whether Write failed because the pipe's reader has left, as `head` does. That is no failure of
// the command, which should end quietly.
bool IsReaderGone(const Status& status);

}  // namespace jobcast
