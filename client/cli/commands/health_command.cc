#include <chrono>
#include <memory>

#include "client/cli/commands/commands.h"
#include "client/cli/session.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {
namespace {

// With no daemon to ask, what can be unhealthy is the data folder.
Status CheckDataFolder(const client::Client& client) {
  ASSIGN_OR_RETURN(const auto models, client.ListModels(/*all_versions=*/true));
  size_t stored = 0;
  for (const v1::ModelInfo& model : models) {
    stored += model.has_create_time() ? 1 : 0;
    if (model.family().empty()) return absl::DataLossError(model.warnings(0));
  }
  return Print(fmt::format("no server was named, so the data folder was checked: {}\n",
                           stored == 0 ? "it holds no model" : "the stored models are sound"));
}

Status Health(Seconds timeout, Session& session) {
  constexpr uint64_t kLongestTimeoutS = 86'400;
  if (timeout.count == 0 || timeout.count > kLongestTimeoutS) {
    return Misuse("--timeout must be from 1 s to 1 day");
  }
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  if (!session.remote()) return CheckDataFolder(client);
  RETURN_IF_ERROR(client.WithTimeout(std::chrono::seconds(timeout.count)).CheckHealth());
  return Print("serving\n");
}

}  // namespace

void AddHealthCommand(Command program) {
  const auto timeout = std::make_shared<Seconds>(Seconds{5});
  const Command command = program.Add("health", "Exit with 0 if the server is serving",
                                      "  jobcast --server 127.0.0.1:7811 health");
  command.Option("--timeout", "SECONDS", *timeout, "How long to wait for the answer [5]");
  command.OnRun([timeout](Session& session) { return Health(*timeout, session); });
}

}  // namespace jobcast
