#include "client/cli/flags/output_flags.h"

#include "client/cli/files/output_name.h"
#include "core/base/text.h"
#include "core/trace/input/text_stream.h"
#include "core/trace/writer.h"

namespace jobcast {
namespace {

using v1::WriteOptions;

template <typename Parsed, typename Value>
Command::Parse Into(WriteOptions& options, void (WriteOptions::*set)(Value)) {
  return [&options, set](const std::string& text) {
    Parsed value{};
    RETURN_IF_ERROR(ParseValue(text, value));
    if constexpr (std::is_same_v<Parsed, Seconds>) {
      (options.*set)(value.count);
    } else {
      (options.*set)(value);
    }
    return OkStatus();
  };
}

}  // namespace

void OutputFlags::Add(const Command& command) {
  command.Option(
      "--format", "FORMAT", format_,
      fmt::format("{}; by default from the file's name, else swf", ListOf(WriterFormats())));
  command.Option("-o,--output", "FILE", path_, "Write here; .gz and .zst are compressed");
  const auto add = [&](const std::string& name, const std::string& kind,
                       const Command::Parse& parse, const std::string& help, bool repeats = false) {
    command.Parsed(name, kind, parse, help, repeats).Group("Suiting a simulator");
  };
  add("--least-runtime", "TIME", Into<Seconds>(options_, &WriteOptions::set_least_runtime_s),
      "Raise shorter runtimes to this, such as 1s");
  add("--default-request", "TIME", Into<Seconds>(options_, &WriteOptions::set_default_request_s),
      "For jobs without a request; never below the runtime");
  add("--default-memory", "MIB", Into<uint32_t>(options_, &WriteOptions::set_default_memory_mib),
      "MiB a processor, for jobs without memory");
  add("--node-size", "P", Into<uint32_t>(options_, &WriteOptions::set_node_size),
      "Processors a node, for jobs without nodes and for SWF's MaxNodes");
  const auto leave_out = [this](const std::string& text) {
    if (text.empty()) return InvalidArgument("the list is empty");
    for (std::string_view list = text; !list.empty();) {
      options_.add_without(ToUtf8(Trim(TakeUntil(list, ','))));
    }
    return OkStatus();
  };
  add("--without", "LIST", leave_out, "Leave out columns, such as queue,gpus", true);
  add("--speed-up", "X", Into<double>(options_, &WriteOptions::set_speed_up),
      "Play an sbatch script this many times faster");
}

StatusOr<std::string> OutputFlags::Format() const {
  ASSIGN_OR_RETURN(const std::string format, format_.empty() ? FormatForOutput(path_) : format_);
  const Status valid = NewWriter(format, options_).status();
  if (!valid.ok()) return Misuse(MessageOf(valid));
  return format;
}

}  // namespace jobcast
