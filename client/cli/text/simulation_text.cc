#include "client/cli/text/simulation_text.h"

#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/cli/text/terminal.h"
#include "core/base/text.h"
#include "jobcast/v1/simulation.pb.h"

namespace jobcast {
namespace {

using Cells = std::vector<std::string>;
using SweepRow = v1::SimulationRow;

std::string RoundedCount(double count) { return FormatCount(std::llround(count)); }

// A figure's column.
struct Column {
  std::string field;
  std::string heading;
  double unit = 1;
  int most_decimals = 2;

  // About three digits of `size`.
  std::string Number(double value, double size) const {
    value /= unit;
    size = std::abs(size) / unit;
    const int decimals = std::min(size >= 100 ? 0 : size >= 10 ? 1 : 2, most_decimals);
    return decimals == 0 ? RoundedCount(std::abs(value))
                         : fmt::format("{:.{}f}", std::abs(value), decimals);
  }

  // These two take a row or a class of size.
  template <typename Figures>
  std::string Value(const Figures& figures) const {
    const auto* found = figures.GetDescriptor()->FindFieldByName(field);
    if (found->has_presence() && !figures.GetReflection()->HasField(figures, found)) return "-";
    const double value = figures.GetReflection()->GetDouble(figures, found);
    if (!figures.uncertainty().contains(field)) return Number(value, value);
    const v1::Uncertainty& range = figures.uncertainty().at(field);
    const double margin = std::max(range.high() - value, value - range.low());
    return fmt::format("{} ±{} ", Number(value, value), Number(margin, value));
  }

  template <typename Figures>
  std::string Difference(const Figures& figures) const {
    if (!figures.uncertainty().contains(field)) return "";
    const v1::Uncertainty& range = figures.uncertainty().at(field);
    if (!range.has_difference()) return "";
    const double margin = range.difference_high() - range.difference();
    const double size = std::max(std::abs(range.difference()), margin);
    return fmt::format("{}{} ±{}{}", range.difference() < 0 ? '-' : '+',
                       Number(range.difference(), size), Number(margin, size),
                       range.within_noise() ? '~' : ' ');
  }
};

bool AnyRow(const v1::Simulation& answer, auto holds) {
  return std::ranges::any_of(answer.rows(), holds);
}

// In a unit that suits the first row.
std::vector<Column> WaitColumns(const v1::Simulation& answer) {
  const double mean_s = answer.rows(0).mean_wait_s();
  const auto [name, unit] = mean_s >= 3600 ? std::pair("h", 3600.0)
                            : mean_s >= 60 ? std::pair("min", 60.0)
                                           : std::pair("s", 1.0);
  return {{"mean_wait_s", fmt::format("mean wait ({})", name), unit},
          {"median_wait_s", "median", unit},
          {"p95_wait_s", "p95", unit},
          {"bounded_slowdown", "slowdown"}};
}

// The columns that tell the rows apart.
struct Labels {
  explicit Labels(const v1::Simulation& answer)
      : gpus(answer.rows(0).has_gpus()),
        memory(answer.rows(0).has_memory_mib()),
        limits(AnyRow(answer, &SweepRow::has_user_limit)) {}

  Cells Headings() const {
    return Pick("scheduler", "machine", "GPUs", "memory (GiB)", "user limit");
  }
  Cells Of(const SweepRow& row) const {
    return Pick(
        row.scheduler(), FormatCount(row.machine()), row.has_gpus() ? FormatCount(row.gpus()) : "-",
        row.has_memory_mib() ? Column{.unit = 1024}.Number(row.memory_mib(), row.memory_mib())
                             : "-",
        row.has_user_limit() ? FormatCount(row.user_limit()) : "-");
  }
  Cells Pick(const std::string& scheduler, const std::string& machine, const std::string& gpu_pool,
             const std::string& memory_pool, const std::string& limit) const {
    Cells cells = {scheduler, machine};
    if (gpus) cells.push_back(gpu_pool);
    if (memory) cells.push_back(memory_pool);
    if (limits) cells.push_back(limit);
    return cells;
  }

  bool gpus;
  bool memory;
  bool limits;
};

// The recorded row, if there is one, comes first.
std::vector<const SweepRow*> RowsOf(const v1::Simulation& answer) {
  std::vector<const SweepRow*> rows;
  if (answer.has_recorded()) rows.push_back(&answer.recorded().row());
  for (const SweepRow& row : answer.rows()) rows.push_back(&row);
  return rows;
}

// A line of the figures, and below it one of their differences if they have any.
template <typename Figures>
void AddLines(Cells cells, const std::vector<Column>& columns, const Figures& figures,
              const std::string& remark, std::vector<Cells>& lines) {
  Cells differences(cells.size());
  differences.front() = "  difference";
  bool differs = false;
  for (const Column& column : columns) {
    cells.push_back(column.Value(figures));
    differs |= !differences.emplace_back(column.Difference(figures)).empty();
  }
  cells.push_back(remark);
  lines.push_back(std::move(cells));
  if (differs) lines.push_back(std::move(differences));
}

std::string TableOf(Cells headings, const std::vector<Column>& columns,
                    const std::vector<Cells>& lines) {
  for (const Column& column : columns) headings.push_back(column.heading);
  headings.emplace_back();
  return Table(headings, lines);
}

std::string Remark(const SweepRow& row, uint32_t seeds) {
  Cells remarks;
  if (row.saturated()) {
    remarks.push_back(
        seeds > 1 ? fmt::format("saturates with {} of {} seeds", row.saturated_runs(), seeds)
                  : "saturates");
  }
  if (row.too_large_jobs() > 0)
    remarks.push_back("too large: " + RoundedCount(std::ceil(row.too_large_jobs())));
  return fmt::format("{}", fmt::join(remarks, "; "));
}

std::string MainTable(const v1::Simulation& answer) {
  const Labels labels(answer);
  std::vector<Column> columns = WaitColumns(answer);
  if (answer.has_users()) {
    columns.insert(columns.begin() + 1,
                   {{"jobs_per_day", "jobs/day"}, {"proc_hours_per_day", "proc-h/day"}});
  }
  columns.push_back({"utilisation", "utilisation (%)", 0.01, 1});
  if (!answer.has_users()) columns.push_back({"finished_jobs", "finished", 1, 0});
  if (AnyRow(answer, &SweepRow::has_user_evenness))
    columns.push_back({"user_evenness", "evenness"});
  std::vector<Cells> lines;
  for (const SweepRow* row : RowsOf(answer))
    AddLines(labels.Of(*row), columns, *row, Remark(*row, answer.seeds()), lines);
  return TableOf(labels.Headings(), columns, lines);
}

std::string PoolsTable(const v1::Simulation& answer) {
  const Labels labels(answer);
  if (!labels.gpus && !labels.memory) return "";
  Cells headings = labels.Headings();
  std::vector<Cells> lines;
  for (const SweepRow& row : answer.rows()) lines.push_back(labels.Of(row));
  const auto add = [&](const char* heading, auto share) {
    headings.emplace_back(heading);
    for (int row = 0; row < answer.rows_size(); ++row) {
      lines[row].push_back(fmt::format("{:.1f}%", 100 * share(answer.rows(row))));
    }
  };
  add("short of processors", [](const SweepRow& row) { return row.waited_for().procs(); });
  if (labels.gpus) add("of GPUs", [](const SweepRow& row) { return row.waited_for().gpus(); });
  if (labels.memory)
    add("of memory", [](const SweepRow& row) { return row.waited_for().memory(); });
  if (labels.gpus) add("GPUs busy", [](const SweepRow& row) { return row.gpu_utilisation(); });
  if (labels.memory)
    add("memory busy", [](const SweepRow& row) { return row.memory_utilisation(); });
  return "\nWhat the jobs waited for, as shares of their time in the queue that may overlap:\n" +
         Table(headings, lines);
}

std::string SizesTable(const v1::Simulation& answer) {
  const Labels labels(answer);
  std::vector<Column> columns = WaitColumns(answer);
  columns.insert(columns.begin(), {"jobs", "jobs", 1, 0});
  std::vector<Cells> lines;
  for (const SweepRow* row : RowsOf(answer)) {
    for (const SweepRow::SizeClass& part : row->size_classes()) {
      Cells cells = labels.Of(*row);
      cells.push_back(
          part.max_size() == 1 ? "1" : fmt::format("{}-{}", part.min_size(), part.max_size()));
      AddLines(std::move(cells), columns, part, "", lines);
    }
  }
  if (lines.empty()) return "";
  Cells headings = labels.Headings();
  headings.emplace_back("size");
  return "\nBy class of size:\n" + TableOf(headings, columns, lines);
}

std::string TrustText(const v1::Simulation& answer) {
  if (!answer.has_recorded()) {
    return answer.seeds() > 0 ? ""
                              : "The log records no waits, so the simulated ones cannot be checked "
                                "against it.\n\n";
  }
  const v1::RecordedWaits& recorded = answer.recorded();
  Cells means;
  for (const SweepRow& row : recorded.simulated()) {
    means.push_back(fmt::format("{} {}", row.scheduler(), FormatDuration(row.mean_wait_s())));
  }
  const double measured = answer.jobs() - answer.warm_up_jobs();
  return fmt::format(
      "The log's recorded mean wait is {}{}{}.\nSimulated on its processors alone: {}.\nNearest is "
      "{}{}.\n{}\n\n",
      FormatDuration(recorded.row().mean_wait_s()),
      recorded.row().jobs() < measured
          ? fmt::format(", over the {} jobs that have one", RoundedCount(recorded.row().jobs()))
          : "",
      recorded.mean_held_s() > 0
          ? fmt::format(", after a mean hold of {}", FormatDuration(recorded.mean_held_s()))
          : "",
      fmt::join(means, ", "), recorded.nearest_scheduler(),
      recorded.has_ratio() ? fmt::format(": the recorded wait is {} times as long",
                                         Column().Number(recorded.ratio(), recorded.ratio()))
                           : "",
      recorded.unexplained()
          ? "These rows do not describe this site: neither their levels nor their differences say\n"
            "what would happen there."
          : "A site has outages, reservations and rules that are not simulated, so the levels\n"
            "are rough, and the differences between rows are only a guide.");
}

// Empty from an older server.
std::string Setting(const v1::Simulation& answer) {
  if (answer.procs_source().empty()) return "";
  return fmt::format("\nSubmitted over {}{} on {}, {}.", FormatDuration(answer.span_s()),
                     answer.has_load() ? fmt::format(", at a load of {:.2f}", answer.load()) : "",
                     FormatMachine(answer.procs(), answer.size_unit()),
                     Printable(answer.procs_source()));
}

std::string Heading(const v1::Simulation& answer) {
  const char* plan = answer.plan() == v1::PLAN_EXACT          ? "exact runtimes"
                     : answer.plan() == v1::PLAN_FORECAST     ? "forecasts"
                     : answer.plan() == v1::PLAN_FORECAST_P90 ? "the forecasts' p90"
                                                              : "the requests";
  const std::string seeds = answer.seeds() == 0
                                ? ""
                                : fmt::format("{}, {} seed{} of ", answer.model(), answer.seeds(),
                                              answer.seeds() == 1 ? "" : "s");
  const std::string loop =
      answer.has_users()
          ? fmt::format("A closed loop, with {} times the site's users.\n", answer.users())
          : "";
  return fmt::format("{}{}{} jobs{}, {}, planned with {}\n", loop, seeds,
                     RoundedCount(answer.jobs()), answer.has_users() ? " in the first row" : "",
                     answer.warm_up_jobs() > 0
                         ? fmt::format("less {} of warm-up", RoundedCount(answer.warm_up_jobs()))
                         : "all measured",
                     plan);
}

std::string Legend(const v1::Simulation& answer) {
  std::string text = "\nslowdown: bounded at 10 s. ";
  text += answer.has_users()
              ? "jobs/day, proc-h/day: the work done.\nUsers who wait submit less, so a short wait "
                "is good only beside as much work. The log showed\none scheduler: their reaction "
                "to another is an extrapolation.\n"
              : "finished: by the last submission.\n";
  if (AnyRow(answer, &SweepRow::has_user_evenness))
    text += "evenness: Jain's index of the users' mean waits; 1 is even.\n";
  if (answer.seeds() > 1) text += "±: the 95% interval of the mean over the seeds.\n";
  if (answer.seeds() > 1 && answer.rows_size() > 1)
    text += "difference: from the first row, on the same seeds. ~: within the noise.\n";
  if (answer.seeds() > 0)
    text += "To see how far to trust this, simulate the log too: it shows the recorded waits.\n";
  return text +
         "Resources are pooled, with no placement on nodes. For that, see Batsim and the Slurm "
         "simulators.\n";
}

}  // namespace

std::string SimulationText(const v1::Simulation& answer) {
  std::string text;
  for (const std::string& part : {TrustText(answer), Heading(answer)}) {
    for (const absl::string_view line : absl::StrSplit(part, '\n'))
      text += Printable({line.data(), line.size()}) + '\n';
    text.pop_back();
  }
  return text + MainTable(answer) + PoolsTable(answer) + SizesTable(answer) + Setting(answer) +
         Legend(answer);
}

}  // namespace jobcast
