#include "client/cli/files/output_name.h"

#include <filesystem>

#include "client/cli/flags/command.h"
#include "client/cli/text/terminal.h"
#include "core/base/text.h"
#include "core/trace/input/text_stream.h"

namespace jobcast {
namespace {

namespace fs = std::filesystem;

std::string ExtensionOf(const fs::path& path) { return Lower(path.extension().string()); }

std::optional<Compression> CompressionOf(const std::string& extension) {
  if (extension == ".gz") return Compression::kGzip;
  if (extension == ".zst" || extension == ".zstd") return Compression::kZstd;
  return std::nullopt;
}

}  // namespace

StatusOr<std::optional<Compression>> CompressionForOutput(const std::string& path) {
  const std::string extension = ExtensionOf(path);
  if (extension == ".bz2" || extension == ".xz" || extension == ".zip") {
    return InvalidArgument("{}: only .gz and .zst files can be written compressed",
                           Printable(path));
  }
  return CompressionOf(extension);
}

std::string EndingOf(const std::string& path) {
  const std::string extension = ExtensionOf(path);
  return CompressionOf(extension) ? ExtensionOf(fs::path(path).stem()) : extension;
}

StatusOr<std::string> FormatForOutput(const std::string& path) {
  constexpr std::pair<std::string_view, std::string_view> kFormats[] = {
      {"", "swf"},          {".swf", "swf"},     {".csv", "csv"},          {".jsonl", "jsonl"},
      {".ndjson", "jsonl"}, {".sacct", "sacct"}, {".events", "slurm-sim"}, {".sh", "sbatch"}};
  const std::string extension = EndingOf(path);
  if (extension == ".json") return Misuse("a .json file needs --format batsim4, batsim5 or jsonl");
  for (const auto& [ending, format] : kFormats) {
    if (ending == extension) return std::string(format);
  }
  // A packing that cannot be written is refused when the file is opened.
  if (CompressionForOutput(path).ok()) {
    Warn(
        fmt::format("{} will hold SWF, since the ending {} names no format that jobcast writes; "
                    "--format chooses one",
                    path, extension));
  }
  return "swf";
}

}  // namespace jobcast
