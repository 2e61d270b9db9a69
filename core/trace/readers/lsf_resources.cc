#include "core/trace/readers/lsf_resources.h"

#include <fmt/ranges.h>

#include "core/trace/input/text_stream.h"
#include "core/trace/trace.h"
#include "core/trace/values/gpus.h"

namespace jobcast {
namespace {

// The first item, as in "mem=4000/host", of a request's rusage sections that `is_wanted` by its
// name.
template <typename Test>
std::string_view FindReserved(std::string_view request, Test is_wanted) {
  for (size_t at = 0; (at = request.find("rusage")) != std::string_view::npos;) {
    request.remove_prefix(at);
    TakeUntil(request, '[');
    for (std::string_view items = TakeUntil(request, ']'); !items.empty();) {
      const std::string_view item = Trim(items.substr(0, items.find_first_of(":,|")));
      items.remove_prefix(std::min(items.find_first_of(":,|"), items.size() - 1) + 1);
      std::string_view value = item;
      if (is_wanted(Trim(TakeUntil(value, '='))) && !AsksForNone(Trim(value))) return item;
    }
  }
  return {};
}

// Before LSF 10.1 added the first, the others counted GPUs by their mode.
bool CountsGpus(std::string_view name) {
  return name == "ngpus_physical" || name == "ngpus_excl_p" || name == "ngpus_excl_t" ||
         name == "ngpus_shared" || name == "ngpus";
}

}  // namespace

void LsfResources::AddHost(std::string_view host) {
  const size_t star = host.find('*');
  const int64_t count =
      star == std::string_view::npos ? 1 : ParseDigits(host.substr(0, star)).value_or(1);
  slots_ += std::min<int64_t>(count, kLargestValue);
  names_.insert(host.substr(star + 1));
  hosts_ = std::max(hosts_, std::ssize(names_));
}

void LsfResources::AtLeast(int64_t slots, int64_t hosts) {
  slots_ = std::max(slots_, slots);
  hosts_ = std::max(hosts_, hosts);
}

// By LSF's defaults a plain number is MiB, and is reserved on each host.
std::string LsfResources::WholeAmount(std::string_view item) const {
  std::string_view value = item;
  TakeUntil(value, '=');
  const std::optional<Memory> amount = ParseMemory(Trim(TakeUntil(value, '/')), {.mib = 1});
  if (!amount) return std::string(item);
  const int64_t times = value == "job"    ? 1
                        : value == "task" ? slots_
                                          : std::max<int64_t>(hosts_, 1);
  return fmt::format("{}", amount->mib * static_cast<double>(times));
}

void LsfResources::Fill(std::string_view request, Row& row) {
  row.Set(Field::kCpus, cpus_ = std::to_string(slots_));
  if (hosts_ > 0) row.Set(Field::kNodes, nodes_ = std::to_string(hosts_));
  if (!names_.empty())
    row.Set(Field::kNodeList, host_list_ = fmt::format("{}", fmt::join(names_, ",")));
  memory_mib_ = WholeAmount(FindReserved(request, [](auto name) { return name == "mem"; }));
  row.Set(Field::kMemory, memory_mib_);
  gpus_ = WholeAmount(FindReserved(request, CountsGpus));
  // What names GPUs in another way stays as it is, to be reported.
  if (gpus_.empty()) gpus_ = FindReserved(request, MayNameGpus);
  if (gpus_.empty()) gpus_ = request.find("ngpus>") == request.npos ? "0" : "select[ngpus]";
  row.Set(Field::kGpus, gpus_);
}

}  // namespace jobcast
