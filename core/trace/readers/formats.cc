#include "core/trace/readers/formats.h"

#include "core/base/text.h"
#include "core/trace/readers/readers.h"

namespace jobcast {
namespace {

constexpr Format kFormats[] = {
    {"qacct", IsQacct, ReadQacct},
    {"qstat", IsQstat, ReadQstat},
    {"class_ads", IsClassAds, ReadClassAds},
    {"fixed_width", IsFixedWidth, ReadFixedWidth},
    {"bjobs_table", IsBjobsTable, ReadBjobsTable},
    {"table", IsTable, ReadTable},
    {"jobcomp", IsJobcomp, ReadJobcomp},
    {"pbs", IsPbs, ReadPbs},
    {"lsf", IsLsf, ReadLsf},
    {"grid_engine", IsGridEngine, ReadGridEngine},
    {"json", IsJson, ReadJson},
    {"swf", IsSwf, ReadSwf},
    {"table", ResemblesTable, ReadTable},
};

// Files in which logs are often kept, by their first bytes, and the way to make a log of each.
constexpr std::pair<std::string_view, std::string_view> kOtherFiles[] = {
    {"PAR1",
     "a Parquet file; convert it with: python3 -c \"import pandas; "
     "pandas.read_parquet('jobs.parquet').to_csv('jobs.csv', index=False)\""},
    {"ARROW1", "an Arrow or Feather file; pandas.read_feather(...).to_csv(...) converts it"},
    {"\x89HDF", "an HDF5 file; pandas.read_hdf(...).to_csv(...) converts a table in it"},
    {"SQLite format 3",
     "an SQLite database; sqlite3 -header -csv FILE 'select * from TABLE' writes its jobs"},
    {"\xD0\xCF\x11\xE0", "a spreadsheet; save the sheet of jobs as CSV"},
    {"7z\xBC\xAF", "a 7-Zip archive; unpack it first"},
    {"Rar!\x1A", "a RAR archive; unpack it first"},
    {"\x04\x22\x4D\x18", "packed with LZ4; unpack it first"},
    {"\x1F\x9D", "packed with compress; gzip -d unpacks it"},
    {"version https://git-lfs", "only a pointer to a file in Git LFS; git lfs pull fetches it"}};

std::string_view OtherFile(std::string_view head) {
  for (const auto& [opening, what] : kOtherFiles) {
    if (head.starts_with(opening)) return what;
  }
  return {};
}

}  // namespace

std::span<const Format> Formats() { return kFormats; }

const Format* FindFormat(std::string_view head, const ReaderOptions& options) {
  if (!OtherFile(head).empty())
    return nullptr;  // Such a file may hold names and text in the clear.
  for (const Format& format : kFormats) {
    if (format.recognises(head, options)) return &format;
  }
  return nullptr;
}

std::string WhyNotALog(std::string_view head, const ReaderOptions& options) {
  if (!OtherFile(head).empty()) return fmt::format("this is {}", OtherFile(head));
  head = Trim(head);
  if (head.empty()) return "the file is empty";
  const std::string_view start = head.substr(0, 1024);
  if (std::ranges::any_of(start, [](char c) { return (c & ~0x07) == 0; })) {
    return "this is a binary file, not a job log; a log is text, which may be packed with gzip, "
           "bzip2, xz, zstd, zip or tar";
  }
  const std::string first_line = Quoted(Trim(TakeUntil(head, '\n')));
  const std::vector<std::string>& columns = options.columns;
  if (!columns.empty() && columns[0].find('=') == std::string::npos) {
    return fmt::format(
        "no row has the {} columns that were named, with a time where they put one; "
        "the first line is {}",
        columns.size(), first_line);
  }
  if (!columns.empty()) {
    return fmt::format("no header has the columns that were named; the first line is {}",
                       first_line);
  }
  return fmt::format(
      "the format of {} is unknown; a log is SWF, GWF, the accounts of Slurm, PBS, Grid Engine, "
      "LSF, "
      "HTCondor or Flux, a Batsim workload, CSV or JSON, and `columns` names the columns of any "
      "other table",
      first_line);
}

}  // namespace jobcast
