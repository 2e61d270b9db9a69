#include "client/cli/wait_text.h"

#include <vector>

#include "client/cli/terminal.h"
#include "core/base/text.h"
#include "jobcast/v1/prediction_service.pb.h"
#include "jobcast/v1/tracker_service.pb.h"

namespace jobcast {
namespace {

using Row = std::vector<std::string>;

constexpr char kKey[] = "Each forecast is the median, with the range that holds 8 times in 10.\n";

std::string Range(const auto& forecast) {
  return fmt::format("{} ({} to {})", FormatDuration(forecast.p50_s()),
                     FormatDuration(forecast.p10_s()), FormatDuration(forecast.p90_s()));
}

std::string Quantiles(const auto& forecast) {
  return fmt::format("(p10 {}, p50 {}, p90 {})", FormatDuration(forecast.p10_s()),
                     FormatDuration(forecast.p50_s()), FormatDuration(forecast.p90_s()));
}

std::string RequestOf(const auto& job) {
  return job.has_requested_s() ? FormatDuration(job.requested_s()) : "-";
}

}  // namespace

std::string PlannedJobText(const v1::PredictResponse& answer) {
  if (!answer.has_runtime()) return "";
  std::string text =
      fmt::format("This job will run for about {} {}\n", FormatDuration(answer.runtime().point_s()),
                  Quantiles(answer.runtime()));
  if (answer.has_wait()) {
    text += fmt::format("It will wait for about {} {}; {} that it starts at once\n",
                        FormatDuration(answer.wait().p50_s()), Quantiles(answer.wait()),
                        FormatPercent(answer.wait().at_once()));
    text += fmt::format("It will end in about {} {}\n", FormatDuration(answer.result().p50_s()),
                        Quantiles(answer.result()));
  }
  return text + "\n";
}

std::string AlternativesText(const v1::PredictResponse& answer) {
  std::vector<Row> rows;
  for (const v1::AlternativeForecast& each : answer.alternatives()) {
    Row& row = rows.emplace_back(Row{std::to_string(each.job().size()), RequestOf(each.job()),
                                     each.job().has_queue() ? each.job().queue() : "-",
                                     Range(each.runtime())});
    if (!each.has_wait()) continue;
    row.insert(row.end(),
               {FormatPercent(each.wait().at_once()), Range(each.wait()), Range(each.result())});
  }
  Row headings = {"size", "request", "queue", "runs for"};
  if (answer.has_wait()) headings.insert(headings.end(), {"at once", "starts in", "ends in"});
  return Table(headings, rows) + "\n" + kKey +
         "Runtimes are those of the user's like jobs: how this one scales is not known.\n";
}

std::string WaitingJobsText(const v1::ListWaitingJobsResponse& list) {
  if (list.jobs().empty()) return "No job is waiting.\n";
  std::vector<Row> rows;
  bool without_forecast = false;
  for (const v1::WaitingJob& job : list.jobs()) {
    Row& row = rows.emplace_back(Row{job.id().empty() ? "?" : job.id(), std::to_string(job.size()),
                                     RequestOf(job), FormatDuration(job.waited_s())});
    if (job.has_wait()) row.insert(row.end(), {Range(job.wait()), Range(job.result())});
    if (job.held()) row.emplace_back("held");
    without_forecast = without_forecast || !(job.has_wait() || job.held());
  }
  return fmt::format("As of {}\n{}\n{}", FormatUtc(list.time()),
                     Table({"job", "size", "request", "waited", "starts in", "ends in"}, rows),
                     without_forecast
                         ? "The tracker has seen no job start, so some of these may be running.\n"
                         : kKey);
}

}  // namespace jobcast
