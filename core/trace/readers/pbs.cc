#include <set>

#include "core/trace/readers/listings.h"
#include "core/trace/readers/readers.h"
#include "core/trace/rows/scheduler_words.h"
#include "core/trace/values/gpus.h"

namespace jobcast {
namespace {

// "04/15/2024 09:30:00;E;812.server;user=ann queue=batch ...", without whatever grep or syslog put
// before it; empty if the line is no record.
std::string_view PbsRecord(std::string_view line) {
  constexpr size_t kDateLength = 19;
  const size_t end_of_date = line.find(';');
  if (end_of_date == std::string_view::npos || end_of_date < kDateLength) return {};
  line.remove_prefix(end_of_date - kDateLength);
  const bool is_record =
      line.size() > 22 && line[2] == '/' && line[5] == '/' && line[13] == ':' && line[21] == ';';
  return is_record ? line : std::string_view();
}

// Torque does not quote a job's name, which comes early; so, but for the user, the last value wins.
void ParseAttributes(std::string_view text, NamedValues& job) {
  job.Clear();
  while (!text.empty() && job.pairs().size() < NamedValues::kMost) {
    const size_t sign = text.find_first_of("= ");
    if (sign == std::string_view::npos) break;
    const std::string_view key = text.substr(0, sign);
    const bool has_value = text[sign] == '=';
    text.remove_prefix(sign + 1);
    if (!has_value) continue;
    // PBS Professional quotes a value that holds a space.
    char end = ' ';
    if ((text.starts_with('"') || text.starts_with('\'')) &&
        text.find(text[0], 1) != std::string_view::npos) {
      end = text[0];
      text.remove_prefix(1);
    }
    const std::string_view value = TakeUntil(text, end);
    if (key != "user" || job[key].empty()) job.Add(key, value);
  }
}

struct Resources {
  int64_t nodes = 0;
  int64_t cpus = 0;
  int64_t gpus = 0;
  double memory_mib = 0;
};

bool CountsGpusInPbs(std::string_view name) {
  return name == "ngpus" || name == "gpus" || name == "gpu" || name == "ngpu" ||
         name == "naccelerators";
}

// A plain number counts bytes.
double Mib(std::string_view memory) {
  return ParseMemory(memory, {.mib = 0x1p-20}).value_or(Memory()).mib;
}

// Sums "2:ppn=8:gpus=1+node7:ppn=4" or "2:ncpus=8:ngpus=1+ncpus=4".
Resources SumChunks(std::string_view chunks) {
  const auto bounded = [](int64_t value) { return std::min(value, int64_t{kLargestValue} + 1); };
  Resources total;
  while (!chunks.empty()) {
    std::string_view chunk = TakeUntil(chunks, '+');
    Resources each{
        .nodes = bounded(ParseDigits(chunk.substr(0, chunk.find_first_of(":#"))).value_or(1)),
        .cpus = 1};
    while (!chunk.empty()) {
      std::string_view value = TakeUntil(chunk, ':');
      const std::string_view key = TakeUntil(value, '=');
      if (key == "mem") each.memory_mib = Mib(value);
      const int64_t count = bounded(ParseDigits(TakeUntil(value, '#')).value_or(0));
      if (key == "ppn" || key == "ncpus") each.cpus = count;
      if (CountsGpusInPbs(key)) each.gpus = std::max(each.gpus, count);
    }
    total = {bounded(total.nodes + each.nodes), bounded(total.cpus + each.nodes * each.cpus),
             bounded(total.gpus + each.nodes * each.gpus),
             total.memory_mib + static_cast<double>(each.nodes) * each.memory_mib};
  }
  return total;
}

// Counts Torque's "n1/0+n1/1" or "n1/0-27+n2/0,2", and PBS Professional's "n1/0*8".
Resources SumHosts(std::string_view hosts) {
  std::set<std::string_view> names;
  int64_t cpus = 0;
  while (!hosts.empty()) {
    std::string_view slots = TakeUntil(hosts, '+');
    names.insert(TakeUntil(slots, '/'));
    const size_t star = slots.find('*');
    const std::optional<int64_t> count =
        star == std::string_view::npos ? IdSetSize(slots) : ParseDigits(slots.substr(star + 1));
    cpus = std::min(cpus + (slots.empty() ? 1 : count.value_or(1)), int64_t{kLargestValue} + 1);
  }
  return {.nodes = std::ssize(names), .cpus = cpus};
}

// The same hosts as "n1,n2".
std::string HostNames(std::string_view hosts) {
  std::string list;
  for (std::string_view last; !hosts.empty();) {
    std::string_view slots = TakeUntil(hosts, '+');
    const std::string_view name = TakeUntil(slots, '/');
    if (std::exchange(last, name) != name) list.append(list.empty() ? "" : ",").append(name);
  }
  return list;
}

// PBS Professional's nodect counts chunks, and several may share a node. `placed` shows each, as in
// "(n1[0]:ncpus=1)+(n1[1]:ncpus=1)", where n1[0] is a part of n1. On a Cray, exec_host would name
// only login nodes.
int64_t NodesOfChunks(int64_t chunks, std::string_view placed) {
  if (std::ranges::count(placed, '(') != chunks) return chunks;  // Absent, or cut short.
  std::set<std::string_view> names;
  while (!placed.empty()) {
    std::string_view vnode = TakeUntil(placed, '+');
    if (vnode.starts_with('(')) vnode.remove_prefix(1);
    names.insert(vnode.substr(0, vnode.find_first_of("[:)")));
  }
  return std::min<int64_t>(chunks, std::ssize(names));
}

int64_t FirstAboveZero(std::initializer_list<int64_t> counts) {
  const auto* found = std::ranges::find_if(counts, [](int64_t count) { return count > 0; });
  return found == counts.end() ? 0 : *found;
}

// Some sites write the request for nodes into nodect, or keep only neednodes.
Resources AskedNodes(const NamedValues& job) {
  const std::string_view nodect = job["Resource_List.nodect"];
  const std::string_view nodes = job.Any({"Resource_List.nodes", "Resource_List.neednodes"});
  return SumChunks(nodes.empty() && nodect.find(':') != std::string_view::npos ? nodect : nodes);
}

// Torque 6 lists the tasks of its -L requests, as in "req_information.gpus.0".
int64_t GpusOfTasks(const NamedValues& job) {
  constexpr std::string_view kGpus = "req_information.gpus.";
  double gpus = 0;
  for (const auto& [name, value] : job.pairs()) {
    if (!name.starts_with(kGpus)) continue;
    const int64_t tasks =
        job.Count(fmt::format("req_information.task_count.{}", name.substr(kGpus.size())));
    gpus += 1.0 * ParseDigits(value).value_or(0) * std::max<int64_t>(tasks, 1);
  }
  return static_cast<int64_t>(std::min(gpus, kLargestValue + 1.0));
}

Resources Allocation(const NamedValues& job) {
  const Resources select = SumChunks(job["Resource_List.select"]);
  const Resources nodes = AskedNodes(job);
  const int64_t ncpus = job.Count("Resource_List.ncpus");
  // With `select`, ncpus is the total. Torque may leave it at a default of 1 beside `nodes`.
  const int64_t asked = select.nodes > 0
                            ? FirstAboveZero({ncpus, select.cpus})
                            : std::max({ncpus, nodes.cpus, job.Count("Resource_List.procs"),
                                        job.Count("Resource_List.mppwidth")});
  const Resources hosts = SumHosts(job["exec_host"]);
  const int64_t chunks = FirstAboveZero({job.Count("Resource_List.nodect"), select.nodes});
  return {
      .nodes = FirstAboveZero({job.Count("unique_node_count"),
                               NodesOfChunks(chunks, job["exec_vnode"]), nodes.nodes, hosts.nodes}),
      .cpus = FirstAboveZero(
          {job.Count("total_execution_slots"),
           std::max(asked > 0 ? asked : job.Count("resources_used.ncpus"), hosts.cpus)}),
      .gpus = FirstAboveZero({job.Count("Resource_List.ngpus"), select.gpus, nodes.gpus,
                              job.Count("Resource_List.gpus"), job.Count("Resource_List.gpu"),
                              job.Count("Resource_List.naccelerators"),
                              SumHosts(job["exec_gpus"]).cpus, GpusOfTasks(job)})};
}

// The first resource in the job's request, or in its chunks, that `is_wanted` by its name and is
// not 0, as "name=value". A property of nodes counts as one.
template <typename Test>
std::string FindResource(const NamedValues& job, Test is_wanted) {
  constexpr std::string_view kList = "Resource_List.";
  for (auto [name, value] : job.pairs()) {
    if (!name.starts_with(kList)) continue;
    name.remove_prefix(kList.size());
    if (is_wanted(name) && !AsksForNone(value)) return fmt::format("{}={}", name, value);
    if (name != "select" && name != "gres" && name != "feature" && !name.starts_with("node"))
      continue;
    for (bool is_first = name != "gres" && name != "feature"; !value.empty();) {
      const size_t end = std::min(value.find_first_of(":+"), value.size());
      const std::string_view item = value.substr(0, end);
      std::string_view amount = item;
      const std::string_view key = TakeUntil(amount, '=');
      // A chunk may begin with a host's name.
      if (is_wanted(key) && (key == item ? !is_first : !AsksForNone(amount)))
        return std::string(item);
      is_first = end < value.size() && value[end] == '+';
      value.remove_prefix(std::min(end + 1, value.size()));
    }
  }
  return "";
}

// These two give a row's text: an amount, or else a request that is not understood.

std::string GpusText(const NamedValues& job, const Resources& allocation) {
  if (allocation.gpus > 0) return std::to_string(allocation.gpus);
  // Moab's generic resources count for each task, which the record does not show.
  const std::string unread = FindResource(job, MayNameGpus);
  return unread.empty() ? "0" : unread;
}

// mem and vmem are for the whole job, and pmem and pvmem for each process.
std::string MemoryText(const NamedValues& job, int64_t cpus) {
  const auto processes = static_cast<double>(cpus);
  for (const double mib :
       {Mib(job["Resource_List.mem"]), SumChunks(job["Resource_List.select"]).memory_mib,
        Mib(job["Resource_List.pmem"]) * processes, Mib(job["Resource_List.vmem"]),
        Mib(job["Resource_List.pvmem"]) * processes}) {
    if (mib > 0) return fmt::format("{:.3f}", mib);
  }
  return FindResource(job, [](std::string_view name) {
    return name.ends_with("mem") && !MayNameGpus(name) && !name.starts_with("big") &&
           !name.starts_with("hi");
  });
}

std::string_view PbsAccount(const NamedValues& job) {
  return job["project"] == "_pbs_project_default"
             ? job.Any({"account", "Account_Name", "group", "egroup"})
             : job.Any({"account", "Account_Name", "project", "group", "egroup"});
}

// 256 is added to the number of the signal that ended the job.
std::string_view PbsState(std::string_view exit_status) {
  return exit_status.empty()                            ? ""
         : exit_status == "0"                           ? "completed"
         : exit_status == "265" || exit_status == "271" ? "cancelled"
                                                        : "failed";
}

// `row` has the job's times, user and state.
void AddPbsJob(std::string_view id, const NamedValues& job, Row& row, Ledger& ledger,
               RowReader& rows) {
  id = TakeUntil(id, '.');
  if (id.ends_with("[]")) return ledger.Skip("summaries of arrays, whose tasks are the jobs");
  const Resources allocation = Allocation(job);
  const std::string cpus = std::to_string(allocation.cpus);
  const std::string nodes = std::to_string(allocation.nodes);
  const std::string gpus = GpusText(job, allocation);
  row.Set(Field::kId, id);
  row.Set(Field::kQueue, job["queue"]);
  row.Set(Field::kSubmit, job.Any({"ctime", "qtime"}));
  row.Set(Field::kEligible, job["etime"]);
  row.Set(Field::kQos, job["Resource_List.qos"]);
  row.Set(Field::kRequested, job["Resource_List.walltime"]);
  row.Set(Field::kTotalCpu, job["resources_used.cput"]);
  row.Set(Field::kCpus, cpus);
  row.Set(Field::kNodes, nodes);
  row.Set(Field::kGpus, gpus);
  const std::string hosts = HostNames(job["exec_host"]);
  if (!hosts.empty()) row.Set(Field::kNodeList, hosts);
  const std::string memory_mib = MemoryText(job, allocation.cpus);
  row.Set(Field::kMemory, memory_mib);
  row.Set(Field::kAccount, PbsAccount(job));
  row.Set(Field::kName, job.Any({"jobname", "Job_Name"}));
  rows.Add(row);
}

// The time used by a job that was run again may count its earlier runs, which have their own
// records.
bool CountsEarlierRuns(const NamedValues& job) {
  Conventions conventions{.decimal_mark = '.'};
  return job.Count("run_count") > 1 &&
         ParseDuration(job["resources_used.walltime"], 1, conventions).value >
             static_cast<double>(job.Count("end") - job.Count("start"));
}

}  // namespace

void AddQstatJob(const NamedValues& job, Ledger& ledger, RowReader& rows) {
  // Finished, Torque's completed, and a finished task of an array.
  const std::string_view phase = job["job_state"];
  const bool has_ended = phase == "F" || phase == "C" || phase == "X";
  const std::string_view start = job.Any({"stime", "start_time"});
  if (!has_ended && !start.empty()) return ledger.Skip("still running");
  const std::string_view used = job["resources_used.walltime"];
  std::string_view owner = job.Any({"Job_Owner", "euser"});
  Row row;
  row.Set(Field::kUser, TakeUntil(owner, '@'));
  row.Set(Field::kStart, start);
  row.Set(Field::kEnd, job.Any({"obittime", "comp_time", "mtime"}));
  row.Set(Field::kRuntime, used);
  row.Set(Field::kState, PbsState(job.Any({"Exit_status", "exit_status"})));
  AddPbsJob(job[kRecordName], job, row, ledger, rows);
}

bool IsPbs(std::string_view head, const ReaderOptions& /*options*/) {
  return AnyEarlyLine(head, [](std::string_view line) { return !PbsRecord(line).empty(); });
}

void ReadPbs(TextStream& text, Collector& log) {
  Ledger& ledger = log.ledger();
  ledger.FoundFormat("pbs");
  RowReader rows(log, Dialect::kScheduler);
  NamedValues job;
  bool has_records = false;
  for (std::string_view line; ledger.NextLine(text, line);) {
    line = PbsRecord(Trim(line));
    if (line.empty()) {
      has_records ? ledger.Broken("lines that are no record",
                                  "the line does not begin with a date, a time and a type")
                  : ledger.Skip("text above the jobs");
      continue;
    }
    has_records = true;
    const char type = line[20];
    line.remove_prefix(22);
    const std::string_view id = TakeUntil(line, ';');
    if (type == 'E' || type == 'R') ParseAttributes(line, job);
    // An R record ends a run that was requeued. Old versions of Torque say nothing in it.
    if (type != 'E' && (type != 'R' || job["end"].empty())) {
      ledger.Skip("records other than a job's end");
      continue;
    }
    const std::string_view used = job["resources_used.walltime"];
    if (job["end"].empty() || (text.line_is_open() && used.size() < sizeof "00:00:0")) {
      id.find("[]") != std::string_view::npos
          ? ledger.Skip("summaries of arrays, whose tasks are the jobs")
          : ledger.Broken("records cut short", "the record ends too soon");
      continue;
    }
    Row row;
    row.Set(Field::kUser, job["user"]);
    row.Set(Field::kStart, job["start"]);
    row.Set(Field::kEnd, job["end"]);
    row.Set(Field::kRuntime, CountsEarlierRuns(job) ? "" : used);
    row.Set(Field::kState, type == 'R' ? "requeued" : PbsState(job["Exit_status"]));
    AddPbsJob(id, job, row, ledger, rows);
  }
  rows.Finish();
}

}  // namespace jobcast
