#include "core/trace/readers/grid_engine_request.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/trace/input/text_stream.h"
#include "core/trace/values/gpus.h"
#include "core/trace/values/memory.h"

namespace jobcast {

GridEngineRequest::GridEngineRequest(std::string_view options) {
  Scope scope = Scope::kGlobal;
  bool is_soft = false;
  std::string_view option = "-l";  // qacct's hard_resources has the list alone.
  while (!(options = Trim(options)).empty()) {
    std::string_view word = TakeUntil(options, ' ');
    if (word.starts_with('-')) {
      option = word;
      if (word == "-soft" || word == "-hard") is_soft = word == "-soft";
    } else if (option == "-scope") {
      scope = word == "master" ? Scope::kMaster : word == "slave" ? Scope::kSlave : Scope::kGlobal;
    } else if (option == "-l") {
      if (!word.ends_with(',')) option = {};  // What follows is the script.
      while (!word.empty() && !is_soft) {
        const std::string_view text = TakeUntil(word, ',');
        std::string_view value = text;
        const std::string_view name = TakeUntil(value, '=');
        resources_.push_back({scope, name, name == text ? "true" : value, text});
      }
    }
  }
}

const GridEngineRequest::Resource* GridEngineRequest::Find(
    std::initializer_list<std::string_view> names, Scope scope) const {
  for (const std::string_view name : names) {
    for (const Resource& each : resources_) {
      if (EqualsAnyCase(each.name, name) && !each.value.empty() && IsDigit(each.value[0]) &&
          (each.scope == scope || each.scope == Scope::kGlobal)) {
        return &each;
      }
    }
  }
  return nullptr;
}

std::string GridEngineRequest::TimeLimit() const {
  const Resource* asked = Find({"h_rt", "s_rt", "d_rt"}, Scope::kMaster);
  std::string limit(asked == nullptr ? "" : asked->value);
  std::ranges::replace(limit, '\xFF', ':');  // Univa's stand-in for a colon.
  if (limit.ends_with(':')) limit += '0';    // "2::" is two hours.
  if (const size_t gap = limit.find("::"); gap != std::string::npos) limit.insert(gap + 1, "0");
  return limit;
}

// Memory is asked for each slot, in bytes. A unit in lower case counts in thousands.
std::string GridEngineRequest::Memory(int64_t slots) const {
  double mib = 0;
  for (const auto& [scope, count] :
       {std::pair(Scope::kMaster, int64_t{1}), {Scope::kSlave, slots - 1}}) {
    if (count <= 0) continue;
    // The real memory first. Sites define some of these themselves.
    const Resource* asked =
        Find({"m_mem_free", "mem_req", "h_rss", "rmem", "h_vmem", "mem_free", "mfree",
              "virtual_free", "vf", "h_data", "s_vmem", "mem", "memory", "mem_requested"},
             scope);
    if (asked == nullptr) {
      const auto unread = std::ranges::find_if(resources_, [](const Resource& each) {
        const std::string name = Lower(each.name);
        return (name.find("mem") != name.npos || name.find("ram") != name.npos) &&
               !MayNameGpus(name) && !AsksForNone(each.value) &&
               !EqualsAnyCase(each.value, "true") && !EqualsAnyCase(each.value, "infinity");
      });
      return std::string(unread == resources_.end() ? "" : unread->text);
    }
    const auto each = ParseMemory(asked->value, {.mib = 0x1p-20});
    if (!each) return std::string(asked->text);
    const size_t thousands = std::string_view("kmgt").find(asked->value.back()) + 1;
    mib += static_cast<double>(count) * each->mib * std::pow(1000.0 / 1024, thousands);
  }
  return fmt::format("{:.3f}", mib);
}

std::string GridEngineRequest::Gpus() const {
  const std::initializer_list<std::string_view> names = {"gpu", "gpus", "ngpus", "ngpu",
                                                         "gpu_card"};
  // What each further slot asks for may count for a slot or for a host, as the site has defined it.
  const Resource* first = Find(names, Scope::kMaster);
  const Resource* further = Find(names, Scope::kSlave);
  if (further != nullptr && further != first && !AsksForNone(further->value))
    return std::string(further->text);
  if (first != nullptr) return std::string(first->value);
  const auto unread = std::ranges::find_if(resources_, [](const Resource& each) {
    return MayNameGpus(each.name) && !AsksForNone(each.value);
  });
  return std::string(unread == resources_.end() ? "0" : unread->text);
}

}  // namespace jobcast
