#include "core/trace/readers/formats.h"

#include "core/base/text.h"
#include "core/trace/readers/readers.h"

namespace jobcast {
namespace {

constexpr Format kFormats[] = {
    {"fixed_width", IsFixedWidth, ReadFixedWidth},
    {"table", IsTable, ReadTable},
    {"jobcomp", IsJobcomp, ReadJobcomp},
    {"pbs", IsPbs, ReadPbs},
    {"lsf", IsLsf, ReadLsf},
    {"grid_engine", IsGridEngine, ReadGridEngine},
    {"json", IsJson, ReadJson},
    {"swf", IsSwf, ReadSwf},
    {"table", ResemblesTable, ReadTable},
};

}  // namespace

std::span<const Format> Formats() { return kFormats; }

const Format* FindFormat(std::string_view head, const ReaderOptions& options) {
  for (const Format& format : kFormats) {
    if (format.recognises(head, options)) return &format;
  }
  return nullptr;
}

std::string WhyNotALog(std::string_view head) {
  head = Trim(head);
  if (head.empty()) return "the file is empty";
  const std::string_view start = head.substr(0, 1024);
  if (std::ranges::any_of(start, [](char c) { return (c & ~0x07) == 0; })) {
    return "this is a binary file, not a job log; a log is text, which may be packed with gzip, "
           "bzip2, xz, zstd, zip or tar";
  }
  return fmt::format(
      "the format of {} is unknown; a log is SWF, GWF, sacct, jobcomp, PBS, Grid Engine, LSF, CSV "
      "or JSON Lines, and --columns names the columns of any other table",
      Quoted(Trim(TakeUntil(head, '\n'))));
}

}  // namespace jobcast
