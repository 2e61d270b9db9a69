#pragma once

// The daemon's side of TLS and tokens.

#include <memory>
#include <string>

#include "core/base/status.h"
#include "server/admission/tokens.h"
#include "server/daemon/daemon.h"

namespace grpc {
class ServerBuilder;
class ServerCredentials;
}  // namespace grpc

namespace jobcast {

class Gate;

// Plain text, TLS or mutual TLS, as the options say. A file that is not what its flag needs is
// named in the error.
StatusOr<std::shared_ptr<grpc::ServerCredentials>> ServerCredentialsFor(
    const DaemonOptions& options);

// Makes gRPC's own reflection service ask for a token, as ours do.
void GuardReflection(const Gate& gate, grpc::ServerBuilder& builder);

// Keeps tokens equal to a file's.
class TokenFile {
 public:
  explicit TokenFile(std::string path) : path_(std::move(path)) {}

  // A file with no token is refused here, and later revokes them all.
  Status Load();
  // Takes a change once two calls in a row have seen it, so never a half-written file. A file that
  // is broken or gone is logged, and the tokens stay.
  void Poll();

  const Tokens& tokens() const { return tokens_; }

 private:
  const std::string path_;
  Tokens tokens_;
  bool regular_ = false;  // A pipe can be read only once.
  StatusOr<std::string> seen_;
  StatusOr<std::string> taken_;
};

}  // namespace jobcast
