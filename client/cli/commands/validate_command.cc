#include "client/cli/commands/commands.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/session.h"
#include "client/cli/text/json.h"
#include "client/cli/text/scorecard_text.h"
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
  std::optional<double> fit_share;
  std::string site;
  bool skip_simulation = false;
  bool holdout = false;
  bool json = false;
};

// The text itself gives the reason why nothing is judged.
void ShowWarnings(const v1::Scorecard& card, const std::string& prefix, bool json) {
  for (const std::string& warning : card.warnings()) {
    if (json || warning != card.not_judged_reason()) Warn(prefix + warning);
  }
}

Status RunValidate(ValidateArgs& args, Session& session) {
  *args.spec.mutable_read() = args.log.Options();
  v1::ValidateOptions& options = *args.spec.mutable_options();
  if (args.seeds) options.set_seeds(*args.seeds);
  if (args.first_seed) options.set_first_seed(*args.first_seed);
  options.set_skip_simulation(args.skip_simulation);
  options.set_holdout(args.holdout);
  if (args.fit_share) options.set_fit_share(*args.fit_share);
  if (!args.site.empty()) {
    ASSIGN_OR_RETURN(*options.mutable_site(), client::ReadSiteFile(args.site));
  }
  if (const Status status = CheckValidateOptions(options); !status.ok()) {
    return Misuse(MessageOf(status));
  }

  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  ASSIGN_OR_RETURN(const v1::ValidateResponse::Result result,
                   client.Validate(args.spec, session.Log(args.log.paths())));
  ShowReading(result.reading());
  const v1::Scorecard& card = result.scorecard();
  ShowWarnings(card, "", args.json);
  ShowWarnings(result.holdout().scorecard(), "held out: ", args.json);
  if (args.holdout && !result.has_holdout()) {
    return FailedPrecondition("the server is too old for --holdout: upgrade jobcastd");
  }
  if (args.json) return Print(ToJson(result));
  const std::string subject =
      result.model().empty() ? "a new fit of " + args.spec.model() : result.model();
  return Print(
      fmt::format("{} against {} jobs on {} processors, over {} seed{}\n{}", Printable(subject),
                  FormatCount(card.jobs()), FormatCount(card.procs()), card.seeds(),
                  card.seeds() == 1 ? "" : "s",
                  args.holdout ? HoldoutText(card, result.holdout()) : "\n" + ScorecardText(card)));
}

}  // namespace

void AddValidateCommand(Command program) {
  const auto args = std::make_shared<ValidateArgs>();
  const Command command = program.Add("validate", "Score a model's jobs against a log",
                                      "  jobcast validate site jobs.swf.gz\n"
                                      "  jobcast validate site jobs.swf.gz --holdout\n"
                                      "  jobcast validate site@2 accounting/ --seeds 31 --json");
  command
      .Option("MODEL", "", *args->spec.mutable_model(),
              "A name, or name@version; with --holdout also a family, or auto")
      .Required();
  args->log.Add(command);
  const Argument holdout =
      command.Flag("--holdout", args->holdout,
                   "Also fit anew on the earlier part of the log, and score on the later");
  command
      .Option("--fit-share", "SHARE", args->fit_share,
              "The share of the jobs in the earlier part; by default 0.5")
      .Needs(holdout);
  command.Option("--seeds", "N", args->seeds, "How many workloads to generate; by default 11");
  command.Option("--first-seed", "S", args->first_seed, "The seed of the first; by default 1");
  command.Option("--site", "FILE", args->site, "Also compare the waits on this site");
  command.Flag("--skip-simulation", args->skip_simulation, "Leave out the simulated queues");
  command.Flag("--json", args->json, "Print JSON");
  command.OnRun([args](Session& session) { return RunValidate(*args, session); });
}

}  // namespace jobcast
