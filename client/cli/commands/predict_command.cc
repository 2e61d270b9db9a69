#include <algorithm>
#include <cmath>

#include "client/cli/commands/commands.h"
#include "client/cli/flags/last_job_flags.h"
#include "client/cli/flags/model_time.h"
#include "client/cli/session.h"
#include "client/cli/text/json.h"
#include "client/cli/text/wait_text.h"
#include "core/base/text.h"
#include "core/forecast/alternatives.h"
#include "jobcast/v1/prediction_service.pb.h"

namespace jobcast {
namespace {

using Rows = std::vector<std::vector<std::string>>;

struct PredictArgs {
  std::string model;
  LastJobFlags last_job;
  std::optional<ModelTime> time;
  std::optional<uint32_t> likeliest;
  std::optional<uint32_t> ahead;
  uint32_t samples = 0;
  std::optional<uint32_t> sample_jobs;
  std::optional<uint64_t> seed;
  std::optional<std::string> tracker;
  std::optional<std::string> job;
  std::optional<Seconds> within;
  std::optional<std::string> user;
  CommaList<uint32_t> sizes;
  CommaList<Seconds> requests;
  CommaList<std::string> queues;
  std::optional<std::string> name;
  std::optional<uint32_t> nodes;
  std::optional<uint32_t> gpus;
  std::optional<uint32_t> memory_mib;
  bool json = false;
};

std::string Sizes(uint32_t k) {
  const double least = std::ldexp(1, static_cast<int>(k));
  return k == 0 ? "1" : fmt::format("{:.0f}-{:.0f}", least, 2 * least - 1);
}

std::string Times(uint32_t k) {
  const double least = std::ldexp(1, static_cast<int>(k));
  return fmt::format("{} to {}", FormatDuration(k == 0 ? 0 : least), FormatDuration(2 * least));
}

// One row a class, from the first to the last in which some column shows.
std::string ClassTable(const std::vector<std::string>& headings, std::string (*label)(uint32_t),
                       const std::vector<const google::protobuf::RepeatedField<double>*>& columns) {
  int first = 0;
  int end = 0;
  double tallest = 0;
  for (const auto* column : columns) {
    for (int k = 0; k < column->size(); ++k) {
      tallest = std::max(tallest, (*column)[k]);
      if ((*column)[k] < 0.0005) continue;
      first = end == 0 ? k : std::min(first, k);
      end = std::max(end, k + 1);
    }
  }
  Rows rows;
  for (int k = first; k < end; ++k) {
    auto& row = rows.emplace_back(1, label(k));
    for (const auto* column : columns) {
      const double probability = k < column->size() ? (*column)[k] : 0;
      row.insert(row.end(), {FormatPercent(probability, 1), Bar(probability / tallest, 16)});
    }
  }
  return Table(headings, rows);
}

std::string Distributions(const std::string& title, const v1::NextJob& job) {
  return fmt::format(
      "{}\n\n{}\n{}", title, ClassTable({"processors", "size", ""}, Sizes, {&job.size()}),
      ClassTable({"time", "runtime", "", "gap", ""}, Times, {&job.runtime(), &job.gap()}));
}

std::string Text(const v1::PredictResponse& answer, const v1::PredictRequest& request) {
  const uint32_t ahead = request.ahead();
  std::string notes;
  for (const std::string& note : answer.notes()) notes += fmt::format("\n{}\n", ShownMessage(note));
  if (!answer.alternatives().empty()) return AlternativesText(answer) + notes;
  std::string chance;
  if (answer.has_chance_within()) {
    chance = fmt::format(
        "The chance that it ends within {}{} is {}\n", FormatDuration(request.within_s()),
        answer.has_remaining() ? "" : " of its start", FormatPercent(answer.chance_within()));
  }
  if (answer.has_job()) return UnfinishedJobText(answer) + chance + notes;
  std::string text = PlannedJobText(answer, request) + chance;
  if (request.has_tracker() && request.likeliest() == 0) return text + notes;
  if (!text.empty()) text += "\n";
  text +=
      Distributions(fmt::format("The next job, by {}", Printable(answer.model())), answer.next());
  Rows likeliest;
  for (const v1::LikelyJob& job : answer.likeliest()) {
    likeliest.push_back(
        {FormatPercent(job.probability(), 1), Sizes(job.size_class()), Times(job.runtime_class())});
  }
  if (!likeliest.empty())
    text += fmt::format("\n{}", Table({"likeliest", "processors", "runtime"}, likeliest));
  if (answer.has_ahead())
    text += Distributions(fmt::format("\nThe job {} ahead", ahead), answer.ahead());
  Rows jobs;
  for (int sample = 0; sample < answer.samples_size(); ++sample) {
    const v1::JobBatch& batch = answer.samples(sample);
    for (int i = 0; i < batch.size_size(); ++i) {
      jobs.push_back({std::to_string(answer.seed() + sample),
                      FormatDuration(static_cast<double>(batch.submit_s(i))),
                      std::to_string(batch.size(i)), FormatDuration(batch.runtime_s(i)),
                      FormatDuration(batch.requested_s(i))});
    }
  }
  if (!jobs.empty()) {
    text += fmt::format("\nSampled continuations\n\n{}",
                        Table({"seed", "after", "size", "runtime", "requested"}, jobs));
  }
  return text + notes;
}

Status FillJob(const PredictArgs& args, v1::PredictRequest& request) {
  args.last_job.Fill(*request.mutable_last_job());
  if (args.user) request.set_user(*args.user);
  if (args.name) request.set_name(*args.name);
  if (args.nodes) request.set_nodes(*args.nodes);
  if (args.gpus) request.set_gpus(*args.gpus);
  if (args.memory_mib) request.set_memory_mib(*args.memory_mib);
  JobShapes shapes = {.sizes = args.sizes.values, .queues = args.queues.values};
  std::ranges::transform(args.requests.values, std::back_inserter(shapes.requests_s), Saturated);
  if (const Status set = SetShapes(shapes, request); !set.ok()) return Misuse(MessageOf(set));
  if (args.tracker || request.alternatives().empty()) return OkStatus();
  return Misuse("several sizes, requests or queues need --tracker NAME");
}

// Slurm reads a bare number as minutes, and people who know that would get another job's forecast.
void SayUnit(const char* flag, const std::optional<Seconds>& time) {
  if (!time || !time->bare || time->count == 0) return;
  Warn(fmt::format("{0} {1} is read as {1} seconds; write {1}s to say so, or {1}m for minutes",
                   flag, time->count));
}

Status Predict(PredictArgs args, Session& session) {
  const bool asks_tracker = args.tracker || args.job;
  if (args.within && !asks_tracker) return Misuse("--within needs --tracker NAME, or --job");
  if (args.model.empty() && !asks_tracker)
    return Misuse("predict needs a MODEL, or --tracker NAME");
  if (!args.job && args.sizes.values.empty()) return Misuse("--size is required, or else --job");
  if (asks_tracker) {
    for (const Seconds& request : args.requests.values) SayUnit("--requested", request);
    SayUnit("--within", args.within);
    SayUnit("--gap", args.last_job.gap);
  }
  ASSIGN_OR_RETURN(const client::Client client, session.Connect());
  if (asks_tracker && !args.tracker) {
    ASSIGN_OR_RETURN(args.tracker, OnlyTracker(client));
  }
  v1::PredictRequest request;
  request.set_model(args.model);
  if (args.job) {
    request.set_job(Printable(*args.job));
  } else {
    RETURN_IF_ERROR(FillJob(args, request));
  }
  if (args.within) request.set_within_s(Saturated(*args.within));
  if (args.time) {
    if (args.model.empty() && args.time->timestamp.is_local) {
      return Misuse("--time needs an offset, such as +01:00, or a MODEL whose zone it is in");
    }
    ASSIGN_OR_RETURN(const int64_t time, args.time->Resolve(client, args.model));
    request.mutable_last_job()->set_time(time);
  }
  if (args.tracker && !args.json) request.set_likeliest(0);  // Shown only on request.
  if (args.likeliest) request.set_likeliest(*args.likeliest);
  if (args.ahead) request.set_ahead(*args.ahead);
  request.set_samples(args.samples);
  if (args.sample_jobs) request.set_sample_jobs(*args.sample_jobs);
  if (args.seed) request.set_seed(*args.seed);
  if (args.tracker) request.set_tracker(*args.tracker);
  ASSIGN_OR_RETURN(const v1::PredictResponse answer, client.Predict(request));
  return Print(args.json ? ToJson(answer) : Text(answer, request));
}

}  // namespace

void AddPredictCommand(Command program) {
  const auto args = std::make_shared<PredictArgs>();
  const Command command =
      program.Add("predict", "Say what follows a job, or how long it would wait",
                  "  jobcast predict kth --size 16 --runtime 3600\n"
                  "  jobcast predict kth --size 16 --time now --ahead 10 --samples 3 --json\n"
                  "  jobcast predict --tracker site --job 812 --within 30m --time now\n"
                  "  jobcast predict --tracker site --size 16 --user ada --requested 2h\n"
                  "  jobcast predict --tracker site --size 16,32 --requested 1h,4h --time now");
  command.Option("MODEL", "", args->model, "A name, or name@version");
  const Argument size =
      command.Option("--size", "N", args->sizes,
                     "The last real job's processors; for a tracker, several to compare");
  args->last_job.AddBeside(size, command, "");
  command.Option("--time", "WHEN", args->time,
                 "When it was submitted: a date, Unix time or \"now\"");
  command.Option("--likeliest", "N", args->likeliest,
                 "How many of the likeliest next jobs to list (5; in a tracker's text, none)");
  command.Option("--ahead", "K", args->ahead, "Also give the distribution K jobs ahead");
  const Argument samples =
      command.Option("--samples", "N", args->samples, "Also sample N continuations");
  command.Option("--sample-jobs", "N", args->sample_jobs, "The jobs in each (10)").Needs(samples);
  command.Option("--seed", "S", args->seed, "The seed of the first").Needs(samples);
  command.Option("--tracker", "NAME", args->tracker,
                 "Ask this live tracker; with --job, by default the only one");
  const Argument job = command
                           .Option("--job", "ID", args->job,
                                   "For a tracker: when this waiting or running job starts or ends")
                           .Excludes(size);
  command.Option("--within", "TIME", args->within,
                 "For a tracker: also the chance that the job ends within this time");
  command.Option("--user", "USER", args->user, "For a tracker: who submits the job").Excludes(job);
  command
      .Option("--requested", "TIME", args->requests,
              "For a tracker: the walltime that it asks for, such as 90m, or several")
      .Excludes(job);
  command
      .Option("--partition,--queue", "QUEUE", args->queues,
              "For a tracker: where it is submitted, or several")
      .Excludes(job);
  command.Option("--name", "NAME", args->name, "For a tracker: its name").Excludes(job);
  command.Option("--nodes", "N", args->nodes, "For a tracker: its nodes").Excludes(job);
  command.Option("--gpus", "N", args->gpus, "For a tracker: its GPUs").Excludes(job);
  command.Option("--memory-mib", "MIB", args->memory_mib, "For a tracker: its memory")
      .Excludes(job);
  command.Flag("--json", args->json, "Print JSON");
  command.OnRun([args](Session& session) { return Predict(*args, session); });
}

}  // namespace jobcast
