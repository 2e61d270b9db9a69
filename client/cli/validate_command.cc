#include "client/cli/commands.h"
#include "client/cli/json.h"
#include "client/cli/log_flags.h"
#include "client/cli/scorecard_text.h"
#include "client/cli/session.h"
#include "core/base/text.h"
#include "core/evaluate/scorecard/scorecard.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct ValidateArgs {
  LogFlags log;
  v1::ValidateRequest::Spec spec;
  std::optional<uint32_t> seeds;
  std::optional<uint64_t> first_seed;
  bool skip_simulation = false;
  bool json = false;
};

Status RunValidate(ValidateArgs& args, Session& session) {
  *args.spec.mutable_read() = args.log.Options();
  v1::ValidateOptions& options = *args.spec.mutable_options();
  if (args.seeds) options.set_seeds(*args.seeds);
  if (args.first_seed) options.set_first_seed(*args.first_seed);
  options.set_skip_simulation(args.skip_simulation);
  if (const Status status = CheckValidateOptions(options); !status.ok())
    return Misuse(MessageOf(status));

  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::ValidateResponse::Result result,
                   client.Validate(args.spec, session.Log(args.log.paths())));
  ShowReading(result.reading());
  const v1::Scorecard& card = result.scorecard();
  for (const std::string& warning : card.warnings()) Warn(warning);
  if (args.json) return Print(ToJson(result));
  return Print(fmt::format("{} against {} jobs on {} processors, over {} seed{}\n\n{}",
                           Printable(result.model()), FormatCount(card.jobs()),
                           FormatCount(card.procs()), card.seeds(), card.seeds() == 1 ? "" : "s",
                           ScorecardText(card)));
}

}  // namespace

void AddValidateCommand(Command program) {
  const auto args = std::make_shared<ValidateArgs>();
  const Command command = program.Add("validate", "Score a model's jobs against a log",
                                      "  jobcast validate site jobs.swf.gz\n"
                                      "  jobcast validate site@2 accounting/ --seeds 31 --json");
  command.Option("MODEL", "", *args->spec.mutable_model(), "A name, or name@version").Required();
  args->log.Add(command);
  command.Option("--seeds", "N", args->seeds, "How many workloads to generate; by default 11");
  command.Option("--first-seed", "S", args->first_seed, "The seed of the first; by default 1");
  command.Flag("--skip-simulation", args->skip_simulation, "Leave out the simulated queues");
  command.Flag("--json", args->json, "Print JSON");
  command.OnRun([args](Session& session) { return RunValidate(*args, session); });
}

}  // namespace jobcast
