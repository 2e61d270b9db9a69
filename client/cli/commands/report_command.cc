#include "client/cli/commands/commands.h"
#include "client/cli/files/output_file.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/session.h"
#include "client/cli/text/describe_text.h"
#include "core/base/text.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct ReportArgs {
  LogFlags log;
  v1::ReportRequest::Spec spec;
  std::vector<std::string> models;
  std::string output;
  std::optional<std::string> title;
  std::optional<uint32_t> seeds;
  std::string site;
  bool show_users = false;
};

Status RunReport(ReportArgs& args, Session& session) {
  RETURN_IF_ERROR(args.log.CheckOutput(args.output));
  args.spec.mutable_models()->Assign(args.models.begin(), args.models.end());
  v1::ReportOptions& options = *args.spec.mutable_options();
  options.set_show_users(args.show_users);
  options.set_title(Printable(args.title.value_or(args.log.Title())));
  if (args.seeds) options.set_seeds(*args.seeds);
  if (!args.site.empty()) {
    ASSIGN_OR_RETURN(*options.mutable_site(), client::ReadSiteFile(args.site));
  }

  *args.spec.mutable_read() = args.log.Options();
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const auto output, OutputFile::Open(args.output));
  const auto write = [&](std::string_view bytes) {
    EraseProgress();
    return output->Write(bytes);
  };
  const auto result = client.Report(args.spec, session.Log(args.log.paths()), write);
  if (!result.ok()) return output->CutOff(result.status());
  ShowReading(args.show_users ? result->reading() : WithoutUsers(result->reading()));
  return output->Commit();
}

}  // namespace

void AddReportCommand(Command program) {
  const auto args = std::make_shared<ReportArgs>();
  const Command command =
      program.Add("report", "Draw a log, and models over it, as one HTML page",
                  "  jobcast report jobs.swf.gz -o report.html\n"
                  "  jobcast report jobs.swf.gz --model site --model lublin99 -o report.html");
  command.Option("--model", "MODEL", args->models, "A model to draw over the log; up to 6");
  command.Option("-o,--output", "FILE", args->output, "The page; - is standard output").Required();
  command.Option("--title", "TEXT", args->title, "The page's heading; by default the log's name");
  command.Option("--seeds", "N", args->seeds, "Workloads for each scorecard; by default 11");
  command.Option("--site", "FILE", args->site, "What is known of the site, to explain the waits");
  command.Flag("--show-users", args->show_users,
               "Name users, accounts and applications, instead of numbering them");
  args->log.Add(command);
  command.OnRun([args](Session& session) { return RunReport(*args, session); });
}

}  // namespace jobcast
