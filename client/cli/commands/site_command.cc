#include <absl/strings/str_join.h>

#include <filesystem>

#include "client/cli/commands/commands.h"
#include "client/cli/files/output_file.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/session.h"
#include "client/cli/text/describe_text.h"
#include "client/cli/text/json.h"
#include "client/cli/text/site_fit_text.h"
#include "core/base/text.h"
#include "core/site/keys.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct SiteArgs {
  std::vector<std::string> files;
  std::string site;
  LogFlags log;
  std::string stated;
  bool no_names = false;
  bool json = false;
};

std::string SiteSizeText(const v1::SiteSummary& site) {
  return fmt::format("{}{}, with {} CPU{}{}", site.name().empty() ? "" : site.name() + ": ",
                     FormatMachine(site.nodes(), "nodes"), FormatCount(site.procs()),
                     site.procs() == 1 ? "" : "s",
                     site.gpus() > 0 ? " and " + FormatMachine(site.gpus(), "gpus") : "");
}

std::string SiteSummaryText(const v1::SiteSummary& site) {
  std::vector<std::vector<std::string>> lines;
  for (const v1::SiteSummary::NodeGroup& group : site.node_groups()) {
    lines.push_back({group.name(), FormatCount(group.nodes()), FormatCount(group.procs()),
                     group.has_memory_mib() ? site::MemoryText(group.memory_mib()) : "-",
                     FormatCount(group.gpus()), group.gpu_type()});
  }
  std::string text = Printable(SiteSizeText(site)) + "\n\n" +
                     Table({"group", "nodes", "CPUs each", "memory", "GPUs", "type"}, lines);
  lines.clear();
  for (const v1::SiteSummary::Partition& partition : site.partitions()) {
    lines.push_back({partition.name() + (partition.is_default() ? " (default)" : ""),
                     FormatCount(partition.nodes()), FormatCount(partition.procs()),
                     FormatCount(partition.gpus()), FormatCount(partition.tier()),
                     partition.has_max_time_s() ? FormatDuration(partition.max_time_s()) : "-",
                     absl::StrJoin(partition.node_groups(), ", ")});
  }
  if (!lines.empty())
    text +=
        "\n" + Table({"partition", "nodes", "CPUs", "GPUs", "tier", "longest", "groups"}, lines);
  text += "\n";
  for (const v1::SiteSummary::Rule& rule : site.rules())
    text += Printable(fmt::format("{:12} {}", rule.topic(), rule.text())) + "\n";
  return text;
}

Status ImportSite(const SiteArgs& args, Session& session) {
  for (const std::string& path : args.files) {
    if (std::error_code absent; std::filesystem::equivalent(path, args.site, absent))
      return Misuse(fmt::format("-o {} would replace one of Slurm's files", Printable(args.site)));
  }
  ASSIGN_OR_RETURN(const auto file, OutputFile::Open(args.site));
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::ImportSiteResponse imported, client.ImportSite(args.files));
  Note("imported " + SiteSizeText(imported.summary()));
  for (const std::string& setting : imported.ignored()) Note("  ignored: " + setting);
  for (const std::string& warning : imported.warnings()) Warn(warning);
  RETURN_IF_ERROR(file->Write(imported.text()));
  return file->Commit();
}

Status LearnSite(const SiteArgs& args, Session& session) {
  RETURN_IF_ERROR(args.log.CheckOutput(args.site));
  v1::FitSiteRequest::Spec spec;
  *spec.mutable_read() = args.log.Options();
  spec.mutable_options()->set_without_names(args.no_names);
  if (!args.stated.empty()) {
    if (std::error_code absent; std::filesystem::equivalent(args.stated, args.site, absent))
      return Misuse(fmt::format("-o {} would replace the file of --site", Printable(args.site)));
    ASSIGN_OR_RETURN(*spec.mutable_options()->mutable_stated(), client::ReadSiteFile(args.stated));
  }
  ASSIGN_OR_RETURN(const auto file, OutputFile::Open(args.site));
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(v1::FitSiteResponse::Result result,
                   client.FitSite(spec, session.Log(args.log.paths())));
  if (args.no_names) *result.mutable_reading() = WithoutUsers(result.reading());
  ShowReading(result.reading());
  for (const std::string& warning : result.fit().warnings()) Warn(warning);
  const bool takes_stdout = args.site.empty() || args.site == "-";
  if (takes_stdout) return Print(args.json ? ToJson(result) : result.text());
  RETURN_IF_ERROR(file->Write(result.text()));
  RETURN_IF_ERROR(file->Commit());
  if (args.json) return Print(ToJson(result));
  return Print(fmt::format(
      "Learnt {}:\n{}\n{}\n{}{}", SiteSizeText(result.summary()),
      FindingsText(result.fit().findings()), CausesText(result.fit().causes()),
      SiteTestsText(result.fit()),
      !result.fit().names_people() ? ""
      : args.no_names              ? "The file names users or accounts, as that of --site does.\n"
                      : "The file names users or accounts. With --no-names it does not.\n"));
}

Status ShowSite(const SiteArgs& args, Session& session) {
  ASSIGN_OR_RETURN(const v1::SiteFile file, client::ReadSiteFile(args.site));
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::SiteSummary summary, client.ShowSite(file));
  return Print(args.json ? ToJson(summary) : SiteSummaryText(summary));
}

void AddFit(Command site, const std::shared_ptr<SiteArgs>& args) {
  const Command fit =
      site.Add("fit", "Learn a site file from a log's recorded starts",
               "  jobcast site fit jobs.swf.gz -o site.toml\n"
               "  jobcast site fit jobs.sacct --site nodes.toml --no-names -o site.toml");
  fit.Option("-o,--output", "FILE", args->site, "The site file; by default standard output");
  fit.Option("--site", "FILE", args->stated, "Keep what this site file states, and learn the rest");
  fit.Flag("--no-names", args->no_names, "Learn no rule that names a user or an account");
  fit.Flag("--json", args->json, "Print what was found as JSON; without -o, it holds the file");
  args->log.Add(fit);
  fit.OnRun([args](Session& session) { return LearnSite(*args, session); });
}

void AddImport(Command site, const std::shared_ptr<SiteArgs>& args) {
  const Command command = site.Add(
      "import", "Make a site file from Slurm's configuration",
      "  jobcast site import /etc/slurm/slurm.conf qos.txt assoc.txt -o site.toml\n\n"
      "A file is slurm.conf; what `scontrol show` prints of config, node, partition or "
      "reservation;\n"
      "or what `sacctmgr -P show` prints of qos, assoc or event. docs/sites.md has the commands.");
  command.Option("FILE", "", args->files, "Slurm's files, in any order").Required();
  command.Option("-o,--output", "FILE", args->site, "The site file; by default standard output");
  command.OnRun([args](Session& session) { return ImportSite(*args, session); });
}

}  // namespace

void AddSiteCommand(Command program) {
  const auto args = std::make_shared<SiteArgs>();
  const Command site =
      program.Add("site", "Describe a cluster's nodes, partitions and rules",
                  "  jobcast site fit jobs.sacct -o site.toml\n"
                  "  jobcast site import slurm.conf qos.txt assoc.txt -o site.toml\n"
                  "  jobcast site show site.toml");
  AddFit(site, args);
  AddImport(site, args);
  const Command show = site.Add("show", "Check a site file, and sum it up");
  show.Option("SITE", "", args->site, "The site file").Required();
  show.Flag("--json", args->json, "Print JSON");
  show.OnRun([args](Session& session) { return ShowSite(*args, session); });
}

}  // namespace jobcast
