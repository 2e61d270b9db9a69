#pragma once

// What gRPC and protobuf write to standard error. Their older releases each have a hook for it, and
// the newer ones write through Abseil.

namespace jobcast {

// Drops those lines, unless GRPC_VERBOSITY asks for them.
void SilenceLibraries();

// Makes each of those lines an entry of the daemon's log.
void LogLibraries();

}  // namespace jobcast
