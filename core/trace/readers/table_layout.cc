#include "core/trace/readers/table_layout.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <bitset>

#include "core/trace/input/text_stream.h"
#include "core/trace/readers/table_fit.h"

namespace jobcast {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// The usual delimiters, and whatever marks follow the line's first word.
std::vector<std::string_view> Delimiters(std::string_view line) {
  std::vector<std::string_view> delimiters = {"|", ",", ";", "\t", " "};
  const auto is_word = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const auto* begin = std::ranges::find_if_not(line, is_word);
  const std::string_view marks(begin, std::find_if(begin, line.end(), is_word));
  if (!Trim(marks).empty() && marks.size() <= 16 && marks.find('"') == kNowhere) {
    // First if it is longer, as "||" must come before "|"; but not " |" before "|".
    const bool is_padded = Trim(marks).size() == 1;
    delimiters.insert(is_padded || marks.find_first_not_of(",;\t") == kNowhere ? delimiters.end()
                                                                               : delimiters.begin(),
                      marks);
  }
  return delimiters;
}

bool MayBeQuoted(std::string_view delimiter) {
  return delimiter == "," || delimiter == ";" || delimiter == "\t";
}

// What Open XDMoD's Slurm helper has asked sacct for, the latest first. Each begins with
// "JobID JobIDRaw Cluster Partition" and ends with "Timelimit NodeList JobName".
constexpr std::pair<std::string_view, std::string_view> kXdmodColumns[] = {
    {"QOS", "ReqTRES AllocTRES"},
    {"", "ReqTRES AllocTRES"},
    {"", "ReqGRES ReqTRES AllocTRES"},
    {"", "ReqGRES"},
    {"", ""}};

std::optional<TableLayout> XdmodLayout(std::string_view line, ColumnNames& names) {
  if (line.find('|') == kNowhere) return std::nullopt;
  CellSplitter splitter;
  std::optional<TableLayout> best;
  for (const auto& [qos, resources] : kXdmodColumns) {
    TableLayout layout{.delimiter = "|", .dialect = Dialect::kSlurm, .has_header = false};
    const std::string all = fmt::format(
        "JobID JobIDRaw Cluster Partition {} Account Group GID User UID Submit Eligible Start End "
        "Elapsed ExitCode State NNodes NCPUS ReqCPUS ReqMem {} Timelimit NodeList JobName",
        qos, resources);
    for (std::string_view list = all; !(list = Trim(list)).empty();) {
      layout.columns.push_back(&names.Find(TakeUntil(list, ' ')));
    }
    // A wrong guess would put the times elsewhere. The longest fit leaves least to the job's name.
    if (FitToColumns(layout, splitter.Split(line, "|", false)) == Fit::kNone) continue;
    if (!best || layout.columns.size() > best->columns.size()) best = std::move(layout);
  }
  return best;
}

}  // namespace

std::vector<std::string_view>& CellSplitter::Split(std::string_view line,
                                                   std::string_view delimiter, bool quoted) {
  cells_.clear();
  unescaped_.clear();
  unescaped_.reserve(line.size());  // So that cells may point into it.
  quote_is_open_ = false;
  const bool by_spaces = delimiter == " ";
  while (true) {
    if (by_spaces) line = Trim(line);
    const std::optional<std::string_view> in_quotes =
        quoted ? TakeQuoted(line, delimiter) : std::nullopt;
    const size_t end = cells_.size() == kMostCells ? kNowhere
                       : delimiter.size() == 1     ? line.find(delimiter[0])
                                                   : line.find(delimiter);
    cells_.push_back(Trim(in_quotes.value_or(line.substr(0, end))));
    if (end == kNowhere) return cells_;
    line.remove_prefix(end + delimiter.size());
  }
}

// Takes nothing unless the cell is quoted from end to end: otherwise its quotes are just text.
std::optional<std::string_view> CellSplitter::TakeQuoted(std::string_view& line,
                                                         std::string_view delimiter) {
  const size_t open = line.find_first_not_of(' ');
  if (open == kNowhere || line[open] != '"' || quote_is_open_) return std::nullopt;
  const size_t begin = unescaped_.size();
  std::string_view rest = line.substr(open + 1);
  while (true) {
    const size_t quote = rest.find('"');
    quote_is_open_ = quote == kNowhere;
    if (quote_is_open_) break;
    unescaped_ += rest.substr(0, quote);
    rest.remove_prefix(quote + 1);
    if (!rest.starts_with('"')) break;
    unescaped_ += '"';
    rest.remove_prefix(1);
  }
  while (rest.starts_with(' ') && !rest.starts_with(delimiter)) rest.remove_prefix(1);
  if (quote_is_open_ || (!rest.empty() && !rest.starts_with(delimiter))) {
    unescaped_.resize(begin);
    return std::nullopt;
  }
  line = rest;
  return std::string_view(unescaped_).substr(begin);
}

std::optional<TableLayout> LayoutFromHeader(std::string_view line, ColumnNames& names) {
  constexpr size_t kLongestHeader = size_t{64} << 10;
  // A prompt that shows the sacct command lists the very names of the header.
  if (line.size() > kLongestHeader || line.find("sacct ") != kNowhere ||
      line.find("--format") != kNowhere || line.find("\":") != kNowhere ||
      std::ranges::all_of(
          line, [](char c) { return absl::ascii_isascii(c) && !absl::ascii_isalpha(c); })) {
    return std::nullopt;
  }
  std::optional<TableLayout> best;
  size_t most_fields = 1;
  CellSplitter splitter;
  for (const std::string_view delimiter : Delimiters(Trim(line))) {
    if (delimiter == " " && best) continue;  // "Run time" is one name.
    TableLayout layout{std::string(delimiter), MayBeQuoted(delimiter) || line.starts_with('"')};
    std::bitset<kFields> fields;
    for (const std::string_view name : splitter.Split(line, delimiter, layout.quoted)) {
      const Column* column = layout.columns.emplace_back(&names.Find(name));
      if (column->is_read()) fields.set(static_cast<size_t>(column->field));
    }
    // Any sentence has spaces, so there most of the words must be names.
    if (fields.count() <= most_fields ||
        (delimiter == " " && 3 * fields.count() < layout.columns.size())) {
      continue;
    }
    most_fields = fields.count();
    best = std::move(layout);
  }
  if (!best) return best;
  best->dialect = DialectOf(best->columns);
  ReadAs(best->dialect, names, best->columns);
  return best;
}

std::optional<TableLayout> LayoutFromRow(std::string_view line, ColumnNames& names) {
  if (names.in_order().empty()) return XdmodLayout(line, names);
  CellSplitter splitter;
  TableLayout layout{.has_header = false};
  for (const std::string& name : names.in_order()) layout.columns.push_back(&names.Find(name));
  layout.dialect = DialectOf(layout.columns);
  for (const std::string_view delimiter : Delimiters(Trim(line))) {
    layout.delimiter = delimiter;
    layout.quoted = MayBeQuoted(delimiter);
    const std::vector<std::string_view>& cells = splitter.Split(line, delimiter, layout.quoted);
    const size_t count = layout.columns.size();
    if (cells.size() != count && (cells.size() != count + 1 || !cells.back().empty())) continue;
    // A header or a title has no digits where the numbers are.
    for (size_t i = 0; i < count; ++i) {
      if (IsTimestamp(layout.columns[i]->field) && std::ranges::any_of(cells[i], IsDigit)) {
        if (cells.size() > count) layout.columns.push_back(&names.Find(""));
        return layout;
      }
    }
  }
  return std::nullopt;
}

}  // namespace jobcast
