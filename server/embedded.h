#pragma once

#include <memory>
#include <string>

#include "core/base/status.h"

namespace grpc {
class Channel;
}

namespace jobcast {

// $XDG_DATA_HOME/jobcast, or else ~/.local/share/jobcast; empty for a user with no home.
std::string DefaultDataDir();

// The daemon's services inside the calling process, reached over an in-process channel.
class EmbeddedServer {
 public:
  // `data_dir` is created when something is first stored in it.
  static StatusOr<std::unique_ptr<EmbeddedServer>> Start(const std::string& data_dir);

  // Cancels running calls, and saves the trackers.
  virtual ~EmbeddedServer() = default;

  virtual std::shared_ptr<grpc::Channel> channel() = 0;
};

}  // namespace jobcast
