#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>

#include "client/cli/commands/commands.h"
#include "client/cli/files/certificates.h"
#include "client/cli/text/terminal.h"
#include "client/cpp/input_file.h"
#include "core/base/text.h"
#include "server/store/names.h"

namespace jobcast {
namespace {

namespace fs = std::filesystem;

constexpr uint32_t kAuthorityDays = 30 * 365;

struct CredentialsArgs {
  std::string folder;
  std::vector<std::string> hosts;
  std::vector<std::string> clients;
  uint32_t days = 10 * 365;
};

// The files that a run adds to the folder. None is written until all are made.
class NewFiles {
 public:
  explicit NewFiles(fs::path folder) : folder_(std::move(folder)) {}

  std::string PathOf(const std::string& name) const { return folder_ / name; }
  bool Exists(const std::string& name) const { return access(PathOf(name).c_str(), F_OK) == 0; }
  bool empty() const { return files_.empty(); }

  void AddSecret(const std::string& name, const std::string& text, const std::string& holder) {
    files_.push_back({PathOf(name), text, holder, 0600});
  }
  void Add(const std::string& stem, const Identity& identity, const std::string& holder,
           const std::string& key_holder) {
    files_.push_back({PathOf(stem + ".crt"), identity.certificate, holder, 0644});
    AddSecret(stem + ".key", identity.key, key_holder);
  }

  // Replaces no file, and leaves none behind if it fails.
  Status Write() const {
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error) return FailedPrecondition("{}: {}", folder_.string(), error.message());
    std::vector<std::string> made;
    for (const File& file : files_) {
      const int output =
          open(file.path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file.mode);
      if (output >= 0) made.push_back(file.path);
      const bool written =
          output >= 0 &&
          write(output, file.text.data(), file.text.size()) == std::ssize(file.text) &&
          fsync(output) == 0;
      const std::string cause = std::generic_category().message(errno);
      if (output >= 0) close(output);
      if (written) continue;
      for (const std::string& path : made) unlink(path.c_str());
      return FailedPrecondition("{}: {}; nothing was written", file.path, cause);
    }
    return OkStatus();
  }

  std::string Summary() const {
    std::vector<std::vector<std::string>> rows;
    rows.reserve(files_.size());
    for (const File& file : files_) rows.push_back({file.path, file.holder});
    return Table({"made", "for"}, rows);
  }

 private:
  struct File {
    std::string path;
    std::string text;
    std::string holder;
    mode_t mode;
  };

  const fs::path folder_;
  std::vector<File> files_;
};

StatusOr<Identity> FindAuthority(NewFiles& files) {
  Identity authority;
  if (files.Exists("ca.crt")) {
    ASSIGN_OR_RETURN(authority.certificate, client::ReadSmallFile(files.PathOf("ca.crt")));
    ASSIGN_OR_RETURN(authority.key, client::ReadSmallFile(files.PathOf("ca.key")));
    return authority;
  }
  if (files.Exists("server.crt")) {
    return FailedPrecondition("{} is there without the ca.crt that signed it; use a new folder",
                              files.PathOf("server.crt"));
  }
  ASSIGN_OR_RETURN(authority, NewAuthority(kAuthorityDays));
  files.Add("ca", authority, "every client", "you alone: it signs more certificates");
  return authority;
}

// Those that were given, and then the names of this machine.
std::vector<std::string> HostsOf(const CredentialsArgs& args) {
  std::array<char, 256> own_name = {};
  gethostname(own_name.data(), own_name.size() - 1);
  std::vector<std::string> hosts = args.hosts;
  for (const char* host :
       std::array<const char*, 4>{own_name.data(), "localhost", "127.0.0.1", "::1"}) {
    if (host[0] != '\0' && std::count(hosts.begin(), hosts.end(), host) == 0)
      hosts.emplace_back(host);
  }
  return hosts;
}

Status AddTokens(NewFiles& files) {
  ASSIGN_OR_RETURN(const std::string read, NewToken());
  ASSIGN_OR_RETURN(const std::string write, NewToken());
  files.AddSecret("tokens", fmt::format("read {}\nwrite {}\n", read, write), "the daemon");
  files.AddSecret("read.token", read + "\n", "clients that generate and predict");
  files.AddSecret("write.token", write + "\n", "clients that also fit, export and delete");
  return OkStatus();
}

Status MakeCredentials(const CredentialsArgs& args) {
  if (args.days == 0 || args.days > kAuthorityDays) {
    return Misuse(fmt::format("--days is {}; it must be from 1 to {}", args.days, kAuthorityDays));
  }
  NewFiles files(args.folder);
  ASSIGN_OR_RETURN(const Identity authority, FindAuthority(files));
  const std::vector<std::string> hosts = HostsOf(args);
  const bool new_server = !files.Exists("server.crt");
  if (new_server) {
    ASSIGN_OR_RETURN(const Identity server, NewServerIdentity(authority, hosts, args.days));
    files.Add("server", server, "the daemon, as " + ListOf(hosts), "the daemon");
  } else if (!args.hosts.empty()) {
    return FailedPrecondition("{} exists; remove it and server.key to make them anew",
                              files.PathOf("server.crt"));
  }
  const bool new_tokens = !files.Exists("tokens");
  if (new_tokens) RETURN_IF_ERROR(AddTokens(files));
  for (const std::string& name : args.clients) {
    RETURN_IF_ERROR(CheckName("client", name));
    ASSIGN_OR_RETURN(const Identity identity, NewClientIdentity(authority, name, args.days));
    files.Add("client-" + name, identity, name + ", for mutual TLS", name);
  }
  if (!new_tokens && !(files.Exists("read.token") && files.Exists("write.token"))) {
    Warn("read.token or write.token is missing; copy its token from " + files.PathOf("tokens"));
  }
  if (files.empty()) return Print("no file was made, and none was changed\n");
  RETURN_IF_ERROR(files.Write());
  RETURN_IF_ERROR(Print(files.Summary()));
  if (!new_server) return OkStatus();
  const bool ipv6 = hosts[0].find(':') != std::string::npos;
  return Print(fmt::format(
      "\nServe:   jobcastd --listen 0.0.0.0:7811 --tls-cert {} --tls-key {} --token-file {}\n"
      "Connect: jobcast --server {}:7811 --tls-ca {} --token-file {} models list\n",
      files.PathOf("server.crt"), files.PathOf("server.key"), files.PathOf("tokens"),
      ipv6 ? "[" + hosts[0] + "]" : hosts[0], files.PathOf("ca.crt"), files.PathOf("read.token")));
}

}  // namespace

void AddCredentialsCommand(Command program) {
  const auto args = std::make_shared<CredentialsArgs>();
  const Command command =
      program.Add("credentials", "Make a lab's certificate and tokens",
                  "  jobcast credentials lab --host jobcast.example.org\n"
                  "  jobcast credentials lab --client scheduler    # adds one for mutual TLS");
  command.Option("DIR", "", args->folder, "The folder; only what it lacks is made").Required();
  command.Option("--host", "NAME", args->hosts,
                 "A name or address at which clients reach the daemon");
  command.Option("--client", "NAME", args->clients, "Also make a certificate for this client");
  command.Option("--days", "N", args->days, "How long the certificates last [3650]");
  command.OnRun([args](Session& /*session*/) { return MakeCredentials(*args); });
}

}  // namespace jobcast
