#include "server/daemon/polling.h"

#include <grpcpp/version_info.h>

#include <cstdlib>

namespace jobcast {

void PollOnCallingThreads() {
  // gRPC means to retire these switches, so they are set only for the version that was measured.
#if GRPC_CPP_VERSION_MAJOR == 1 && GRPC_CPP_VERSION_MINOR == 83
  setenv("GRPC_EXPERIMENTS", "-event_engine_client,-event_engine_listener", /*replace=*/0);
#endif
}

}  // namespace jobcast
