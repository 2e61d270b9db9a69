#include "client/cli/commands/commands.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/session.h"
#include "client/cli/text/describe_text.h"
#include "client/cli/text/json.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct DescribeArgs {
  LogFlags log;
  v1::DescribeRequest::Spec spec;
  bool show_users = false;
  bool json = false;
};

Status RunDescribe(DescribeArgs& args, Session& session) {
  args.spec.mutable_options()->set_show_users(args.show_users);
  *args.spec.mutable_read() = args.log.Options();
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::DescribeResponse::Result result,
                   client.Describe(args.spec, session.Log(args.log.paths())));
  ShowReading(args.show_users ? result.reading() : WithoutUsers(result.reading()));
  return Print(args.json ? ToJson(result.description()) : DescriptionText(result.description()));
}

}  // namespace

void AddDescribeCommand(Command program) {
  const auto args = std::make_shared<DescribeArgs>();
  const Command command = program.Add("describe", "Characterise a log, in one screen",
                                      "  jobcast describe jobs.swf.gz\n"
                                      "  jobcast describe accounting/ --json | jq .runtime_s.fits");
  command.Flag("--show-users", args->show_users,
               "Name users, accounts and applications, instead of numbering them");
  command.Flag("--json", args->json, "Print every figure, as JSON");
  args->log.Add(command);
  command.OnRun([args](Session& session) { return RunDescribe(*args, session); });
}

}  // namespace jobcast
