#include "core/trace/values/gpus.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <string>

#include "core/trace/input/text_stream.h"
#include "core/trace/values/numbers.h"

namespace jobcast {
namespace {

using Each = GpuRequest::Each;

constexpr std::pair<std::string_view, Each> kScopes[] = {{"per_job:", Each::kJob},
                                                         {"per_node:", Each::kNode},
                                                         {"per_task:", Each::kTask},
                                                         {"per_socket:", Each::kSocket}};
// Old versions of Slurm record the plugin's number, which is the bytes of "gpu", lowest first.
constexpr std::string_view kGpuPlugin = "7696487";

// In lower case, and without the devices' numbers in brackets, which may hold commas.
std::string Plainly(std::string_view list) {
  std::string plain;
  int depth = 0;
  for (const char c : list) {
    depth += c == '(' ? 1 : 0;
    if (depth == 0 && !IsBlank(c)) plain += c == ';' ? ',' : absl::ascii_tolower(c);
    depth -= c == ')' && depth > 0 ? 1 : 0;
  }
  return plain;
}

// "v100", "a40" or "mi250".
bool IsGpuModel(std::string_view name) {
  const std::string_view series = name.substr(0, name.find_first_of("0123456789"));
  const std::string_view number = name.substr(series.size(), 2);
  return number.size() == 2 && IsDigit(number[1]) &&
         (series == "mi" || series == "gh" ||
          (series.size() == 1 && std::string_view("abhklpv").find(series[0]) != series.npos));
}

}  // namespace

std::optional<GpuRequest> ParseGpus(std::string_view list) {
  const std::string plain = Plainly(list);
  // A total ("gres/gpu=2") stands beside its parts ("gres/gpu:a100=2"), or they stand alone.
  GpuRequest of_types;
  std::optional<GpuRequest> total;
  bool is_understood = true;
  Each each = Each::kUnstated;
  for (std::string_view rest = plain; !rest.empty();) {
    std::string_view item = TakeUntil(rest, ',');
    for (const auto& [prefix, scope] : kScopes) {
      if (!item.starts_with(prefix)) continue;
      item.remove_prefix(prefix.size());
      each = scope;
    }
    if (item.starts_with("gres/") || item.starts_with("gres:")) item.remove_prefix(5);
    const std::string_view name = item.substr(0, item.find_first_of(":="));
    const size_t sign = item.find_last_of(":=");
    const std::string_view last = sign == item.npos ? item : item.substr(sign + 1);
    if (name != "gpu" && name != kGpuPlugin) {
      const bool is_bare_count = sign == item.npos && IsBareNumber(item);
      const bool has_unknown_prefix = item.find("gpu:") != item.npos;
      if ((MayNameGpus(name) || has_unknown_prefix || is_bare_count) && !AsksForNone(last))
        is_understood = false;
      continue;
    }
    Conventions conventions{.decimal_mark = '.'};
    const Parsed<double> count = ParseCount(last, conventions);
    const bool has_count = count.ok() && count.value >= 0 && sign != item.npos;
    // Without a count, "gpu" and "gpu:a100" are one.
    if (!has_count && sign != item.npos &&
        (sign != name.size() || item[sign] == '=' || last.empty() || last[0] == '-')) {
      return std::nullopt;
    }
    if (has_count && sign == name.size()) {
      if (!total) total = {count.value, each};
    } else {
      of_types = {of_types.count + (has_count ? count.value : 1), each};
    }
  }
  const GpuRequest request = total && total->count > 0 ? *total : of_types;
  return is_understood || request.count > 0 ? std::optional(request) : std::nullopt;
}

std::string_view GpuTypeIn(std::string_view list) {
  constexpr std::string_view kName = "gpu:";
  std::string_view found;
  for (size_t at = list.find(kName); at != list.npos; at = list.find(kName, at + 1)) {
    const std::string_view rest = list.substr(at + kName.size());
    const std::string_view type = rest.substr(0, rest.find_first_of(":=,;( "));
    const bool is_count = IsBareNumber(type) && rest.find_first_of(":=") != type.size();
    if (type.empty() || is_count || type == "no_consume") continue;
    if (!found.empty() && found != type) return {};
    found = type;
  }
  return found;
}

bool MayNameGpus(std::string_view name) {
  constexpr std::string_view kParts[] = {"gpu",   "cuda", "nvidia", "accelerator",
                                         "tesla", "rtx",  "gtx"};
  const std::string lower = Lower(name);
  return lower == "mps" || lower == "shard" || IsGpuModel(lower) ||
         std::ranges::any_of(kParts, [&](auto part) { return lower.find(part) != lower.npos; });
}

bool AsksForNone(std::string_view value) {
  const std::string_view number = value.substr(0, value.find_first_not_of("0123456789."));
  return IsAbsent(value) || EqualsAnyCase(value, "false") ||
         (!number.empty() && number.find_first_not_of("0.") == std::string_view::npos);
}

}  // namespace jobcast
