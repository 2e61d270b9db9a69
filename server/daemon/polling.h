#pragma once

namespace jobcast {

// Has gRPC read each connection on the thread that waits for it. Newer versions hand the data over
// from a pool of their own, which added 15% to 30% to a live call. GRPC_EXPERIMENTS overrides this.
// A program calls it before it starts a thread or uses gRPC.
void PollOnCallingThreads();

}  // namespace jobcast
