#include "client/cli/commands/commands.h"
#include "client/cli/files/output_file.h"
#include "client/cli/flags/log_flags.h"
#include "client/cli/flags/output_flags.h"
#include "client/cli/session.h"
#include "jobcast/v1/analysis_service.pb.h"

namespace jobcast {
namespace {

struct ConvertArgs {
  LogFlags log;
  OutputFlags output;
  bool keep_names = false;
};

Status Convert(const ConvertArgs& args, Session& session) {
  v1::ConvertRequest::Spec spec;
  *spec.mutable_read() = args.log.Options();
  spec.mutable_read()->set_keep_names(args.keep_names);
  *spec.mutable_options() = args.output.options();
  ASSIGN_OR_RETURN(*spec.mutable_format(), args.output.Format());
  ASSIGN_OR_RETURN(const std::unique_ptr<OutputFile> file, OutputFile::Open(args.output.path()));
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  const auto write = [&](std::string_view bytes) {
    EraseProgress();
    return file->Write(bytes);
  };
  const auto result = client.Convert(spec, session.Log(args.log.paths()), write);
  if (!result.ok()) return file->CutOff(result.status());
  ShowReading(result->reading());
  return file->Commit();
}

}  // namespace

void AddConvertCommand(Command program) {
  const auto args = std::make_shared<ConvertArgs>();
  const Command command =
      program.Add("convert", "Write a log in a format that simulators load",
                  "  jobcast convert accounting.tar.gz -o site.swf\n"
                  "  jobcast convert dump.sacct --partition gpu --size-unit gpus -o gpu.csv\n"
                  "  jobcast convert site.swf --since 2024-02-01 --format batsim5 -o site.json");
  args->output.Add(command);
  command.Flag("--keep-names", args->keep_names,
               "In csv, jsonl or sacct: write the log's own ids and names, not numbers");
  args->log.Add(command);
  command.OnRun([args](Session& session) { return Convert(*args, session); });
}

}  // namespace jobcast
