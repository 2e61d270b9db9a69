#include "client/cli/commands/commands.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/session.h"
#include "client/cli/text/backtest_text.h"
#include "client/cli/text/json.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct BacktestArgs {
  LogFlags log;
  std::string family;
  std::optional<double> fit_share;
  bool cold = false;
  bool json = false;
};

Status RunBacktest(const BacktestArgs& args, Session& session) {
  v1::BacktestRequest::Spec spec;
  *spec.mutable_read() = args.log.Options();
  v1::BacktestOptions& options = *spec.mutable_options();
  options.set_family(args.family);
  if (args.fit_share) options.set_fit_share(*args.fit_share);
  options.set_cold(args.cold);
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::BacktestResponse::Result result,
                   client.Backtest(spec, session.Log(args.log.paths())));
  ShowReading(result.reading());
  return Print(args.json ? ToJson(result) : BacktestText(result.backtest()));
}

}  // namespace

void AddBacktestCommand(Command program) {
  const auto args = std::make_shared<BacktestArgs>();
  const Command command = program.Add("backtest", "Score live forecasts on the last part of a log",
                                      "  jobcast backtest jobs.swf.gz\n"
                                      "  jobcast backtest sacct.txt --fit-share 0.9 --cold --json");
  args->log.Add(command);
  command.Option("--family", "FAMILY", args->family, "The family to fit; by default context");
  command.Option("--fit-share", "SHARE", args->fit_share,
                 "The share of the jobs that comes before the scored part; by default 0.7");
  command.Flag("--cold", args->cold,
               "Start the tracker from the model alone, without the first part's events");
  command.Flag("--json", args->json, "Print JSON");
  command.OnRun([args](Session& session) { return RunBacktest(*args, session); });
}

}  // namespace jobcast
