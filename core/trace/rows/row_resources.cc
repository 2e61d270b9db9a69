#include "core/trace/rows/row_resources.h"

#include <cmath>

#include "core/trace/input/text_stream.h"
#include "core/trace/rows/scheduler_words.h"
#include "core/trace/rows/usual_names.h"
#include "core/trace/values/gpus.h"

namespace jobcast {
namespace {

using enum Field;

class ResourceReader {
 public:
  ResourceReader(const Row& row, Dialect dialect, Conventions conventions, RowMeaning& meaning)
      : row_(row), dialect_(dialect), conventions_(conventions), meaning_(meaning) {}

  void Run() {
    Job& job = meaning_.record.job;
    double nodes = Amount(kNodes, kNone, "node").value_or(0);
    if (nodes == 0 && IsSlurms(dialect_) && !Text(kNodeList).empty()) {
      nodes = static_cast<double>(HostListSize(Text(kNodeList)).value_or(0));
    }
    // HTCondor counts what each host gets.
    const double hosts = dialect_ == Dialect::kCondor ? std::max(nodes, 1.0) : 1;
    if (nodes > 0) job.nodes = Stored(nodes, kNodes);
    if (const std::optional<double> gpus = Gpus(nodes)) job.gpus = Stored(*gpus * hosts, kGpus);
    if (job.gpus > 0 && job.gpus != kUnknown) meaning_.record.gpu_type = GpuType();
    const std::optional<Memory> memory = AskedMemory();
    if (!memory) return;
    const double times = memory->per == Per::kCpu    ? Amount(kCpus, kAskedCpus, "cpu").value_or(0)
                         : memory->per == Per::kNode ? nodes
                                                     : 1;
    if (memory->mib == 0) {
      if (IsSlurms(dialect_))
        meaning_.repairs.Add("a memory of 0, which is a whole node's of unknown size, left out");
    } else if (times == 0) {
      meaning_.repairs.Add("memory for each node or CPU, without their number, left out");
    } else {
      job.memory_mib = Stored(std::max(memory->mib * times * hosts, 1.0), kMemory);
    }
  }

 private:
  // Empty if the value is absent, or cut short by sacct.
  std::string_view Text(Field field) const {
    const std::string_view text = row_[field].text;
    return IsAbsent(text) || text == "-1" || text.ends_with('+') ? std::string_view() : text;
  }

  void LeaveOut(Field field) {
    meaning_.LeaveOut("nodes, GPUs or memory that cannot be read, left unknown", row_[field]);
  }

  uint32_t Stored(double amount, Field field) {
    if (amount <= kLargestValue) return std::llround(amount);
    LeaveOut(field);
    return kUnknown;
  }

  std::optional<double> Count(Field field) {
    if (Text(field).empty()) return std::nullopt;
    const Notation notation = row_[field].column->notation;
    if (notation == Notation::kIdSet) return IdSetSize(Text(field));
    const Parsed<double> count = ParseCount(Text(field), conventions_);
    if (count.ok() && count.value >= 0) {
      return std::ceil(count.value / (notation == Notation::kThousandths ? 1000 : 1));
    }
    LeaveOut(field);
    return std::nullopt;
  }

  // The first above 0 of the allocated and the requested; 0 only if the row says so.
  std::optional<double> Amount(Field allocated, Field asked, std::string_view tres_name) {
    std::optional<double> amount;
    for (const Field field : {allocated, kTres, asked, kAskedTres}) {
      if (amount.value_or(0) > 0 || Text(field).empty()) continue;
      if (IsTres(field)) {
        amount = CountInList(row_, field, tres_name);
      } else if (const std::optional<double> count = Count(field)) {
        amount = count;
      }
    }
    return amount;
  }

  // The whole job's GPUs by one column that has a value; nothing if that is not understood.
  std::optional<double> GpusIn(Field field, double nodes) {
    const std::string_view text = Text(field);
    if (field == kGpus && (IsBareNumber(text) || row_[field].column->notation == Notation::kIdSet ||
                           text.find(':') == std::string_view::npos)) {
      return Count(field);
    }
    if (IsTres(field) && IsDigit(text[0])) {
      const uint32_t count = NumberedTresCount(text, "gres/gpu");
      if (count > 0) {
        meaning_.notes.Add(
            "TRES above 1000 are numbered by the site; the lowest is taken for GPUs");
      }
      return count;
    }
    using enum GpuRequest::Each;
    const std::optional<GpuRequest> request = ParseGpus(text);
    if (request && request->count == 0 && field != kGpus) return 0;
    if (request && request->count > 0 && request->each != kTask && request->each != kSocket) {
      if (field == kGpus || IsTres(field) || request->each == kJob) return request->count;
      // Slurm's accounting has the job's total, which is never below its nodes. A table's "gres" is
      // what --gres asks for each node.
      const std::string name = Simplify(row_[field].column->name);
      const bool says_per_node = request->each == kNode || name.ends_with("pernode");
      const bool is_per_node =
          says_per_node || request->count < nodes || (!IsSlurms(dialect_) && name == "gres");
      if (!says_per_node || nodes > 0)
        return request->count * (is_per_node ? std::max(nodes, 1.0) : 1);
    }
    LeaveOut(field);
    return std::nullopt;
  }

  // The first count above 0, the allocated ones first. It is 0 only if all that the row says of
  // GPUs is understood.
  std::optional<double> Gpus(double nodes) {
    bool is_unread = false;
    bool is_stated = false;
    bool is_unlisted = false;
    for (const Field field : {kGpus, kTres, kAskedTres, kGres, kAskedGres}) {
      const std::optional<double> count = Text(field).empty() ? 0 : GpusIn(field, nodes);
      if (count > 0) return count;
      is_unread |= !count || row_[field].text.ends_with('+');
      // sacct leaves the GRES empty, and HTCondor leaves out what a job did not ask for.
      const bool may_be_empty = field == kGpus ? dialect_ == Dialect::kCondor : !IsTres(field);
      if (!Text(field).empty() || (row_.Has(field) && may_be_empty)) {
        (IsTres(field) ? is_unlisted : is_stated) = true;
      }
    }
    if (is_unread || (!is_stated && !is_unlisted)) return std::nullopt;
    meaning_.record.gpus_are_unlisted = !is_stated;
    return 0;
  }

  // The request wins, since a job that asked for any GPU was still given one of some type.
  std::string_view GpuType() const {
    if (!Text(kGpuType).empty()) return Text(kGpuType);
    for (const Field field : {kAskedTres, kAskedGres, kTres, kGres, kGpus}) {
      if (Text(field).find("gpu") != std::string_view::npos) return GpuTypeIn(Text(field));
    }
    return {};
  }

  std::optional<Memory> InList(Field field) {
    const std::string_view list = Text(field);
    if (list.empty()) return std::nullopt;
    const std::string_view value = TresValue(list, IsDigit(list[0]) ? "2" : "mem");
    return value.empty() ? std::nullopt : Parse(field, value, {.mib = 1});
  }

  std::optional<Memory> InColumn() {
    if (Text(kMemory).empty()) return std::nullopt;
    Memory unit = row_[kMemory].column->memory;
    if (unit.mib == 0 && !IsAnyones(dialect_)) unit.mib = 1;
    if (dialect_ == Dialect::kSlurmDatabase && unit.per == Per::kJob) unit.per = Per::kNode;
    if (unit.mib > 0 || !IsBareNumber(Text(kMemory))) return Parse(kMemory, Text(kMemory), unit);
    meaning_.notes.Add(
        "a column of memory names no unit, and is not read; a name such as memory_gb or "
        "memory_per_cpu_mb for it gives one");
    return std::nullopt;
  }

  std::optional<Memory> Parse(Field field, std::string_view text, Memory unit) {
    const std::optional<Memory> memory = ParseMemory(text, unit, conventions_);
    if (!memory) LeaveOut(field);
    return memory;
  }

  // The allocation wins, for only it shows how much a whole node is.
  std::optional<Memory> AskedMemory() {
    std::optional<Memory> memory;
    for (const Field field : {kTres, kMemory, kAskedTres}) {
      if (memory && memory->mib > 0) break;
      if (const auto found = field == kMemory ? InColumn() : InList(field)) memory = found;
    }
    return memory;
  }

  const Row& row_;
  const Dialect dialect_;
  Conventions conventions_;
  RowMeaning& meaning_;
};

}  // namespace

void ReadResources(const Row& row, Dialect dialect, Conventions conventions, RowMeaning& meaning) {
  ResourceReader(row, dialect, conventions, meaning).Run();
}

uint32_t CountInList(const Row& row, Field list, std::string_view name) {
  const std::string_view text = row[list].text;
  return text.empty() || !IsDigit(text[0]) ? TresCount(text, name) : NumberedTresCount(text, name);
}

}  // namespace jobcast
