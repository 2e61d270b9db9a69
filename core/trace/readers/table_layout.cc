#include "core/trace/readers/table_layout.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <bitset>
#include <map>

#include "core/trace/input/text_stream.h"
#include "core/trace/rows/row_meaning.h"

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
    // First if it is longer, as "||" must come before "|"; but not ", " before ",".
    const bool is_padded = Trim(marks).size() == 1 && marks.find('|') == kNowhere;
    delimiters.insert(is_padded || marks.find_first_not_of(",;\t") == kNowhere ? delimiters.end()
                                                                               : delimiters.begin(),
                      marks);
  }
  return delimiters;
}

bool MayBeQuoted(std::string_view delimiter) {
  return delimiter == "," || delimiter == ";" || delimiter == "\t";
}

// What Open XDMoD's Slurm helper asks sacct for, since and before it added the QOS.
constexpr std::string_view kXdmodColumns[] = {
    "JobID JobIDRaw Cluster Partition QOS Account Group GID User UID Submit Eligible Start End "
    "Elapsed ExitCode State NNodes NCPUS ReqCPUS ReqMem ReqTRES AllocTRES Timelimit NodeList "
    "JobName",
    "JobID JobIDRaw Cluster Partition Account Group GID User UID Submit Eligible Start End "
    "Elapsed ExitCode State NNodes NCPUS ReqCPUS ReqMem ReqTRES AllocTRES Timelimit NodeList "
    "JobName"};

// Searches the ways to share cells among columns.
class Fitter {
 public:
  // Only a job that never started lists several partitions, so that is tried apart.
  Fitter(const TableLayout& layout, const std::vector<std::string_view>& cells,
         bool partition_lists)
      : layout_(layout),
        cells_(cells),
        partition_lists_(partition_lists),
        trial_(layout.columns.size()) {}

  std::optional<std::vector<std::string_view>> Fit() && {
    if (!Place(0, 0) || is_ambiguous_ || budget_ <= 0) return std::nullopt;
    return std::move(found_);
  }

 private:
  bool MaySpan(Field field) const {
    const bool is_list = field == Field::kNodeList || field == Field::kTres ||
                         field == Field::kAskedTres ||
                         (field == Field::kPartition && partition_lists_);
    return field == Field::kFreeText || (is_list && layout_.delimiter == ",");
  }

  // Whether the columns from `column` on can take the cells from `cell` on.
  bool Place(size_t column, size_t cell) {
    const size_t columns = layout_.columns.size();
    for (; column < columns && !MaySpan(layout_.columns[column]->field); ++column, ++cell) {
      if (!Try(column, cells_[cell])) return false;
    }
    if (column == columns) {
      if (cell == cells_.size()) Accept(columns);
      return cell == cells_.size();
    }
    const auto [placed, is_new] = placed_.try_emplace({column, cell}, false);
    if (!is_new && placed->second) Accept(column);
    for (size_t last = cell; is_new && last + columns - column <= cells_.size() && budget_ > 0;
         ++last) {
      const std::string_view joined(cells_[cell].begin(), cells_[last].end());
      if (Try(column, joined) && Place(column + 1, last + 1)) placed->second = true;
    }
    return placed->second;
  }

  bool Try(size_t column, std::string_view text) {
    trial_[column] = text;
    return --budget_ > 0 && LooksLike(*layout_.columns[column], text);
  }

  // The trial's first `columns` begin a way that fits.
  void Accept(size_t columns) {
    if (found_.empty()) found_ = trial_;
    for (size_t i = 0; i < columns; ++i) {
      is_ambiguous_ |= layout_.columns[i]->is_read() && trial_[i] != found_[i];
    }
  }

  const TableLayout& layout_;
  const std::vector<std::string_view>& cells_;
  const bool partition_lists_;
  std::map<std::pair<size_t, size_t>, bool> placed_;
  std::vector<std::string_view> trial_;
  std::vector<std::string_view> found_;
  bool is_ambiguous_ = false;
  int64_t budget_ = 50 * std::ssize(cells_);  // Keeps the time in step with the line's length.
};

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
  if (best) best->is_slurm = IsSlurmHeader(best->columns);
  return best;
}

std::optional<TableLayout> LayoutFromRow(std::string_view line, ColumnNames& names) {
  CellSplitter splitter;
  TableLayout layout{.has_header = false};
  if (names.in_order().empty()) {
    layout.delimiter = "|";
    layout.is_slurm = true;
    for (std::string_view list : kXdmodColumns) {
      if (line.find('|') == kNowhere) break;
      layout.columns.clear();
      while (!list.empty()) layout.columns.push_back(&names.Find(TakeUntil(list, ' ')));
      // A wrong guess would put the times elsewhere.
      if (FitToColumns(layout, splitter.Split(line, "|", false))) return layout;
    }
    return std::nullopt;
  }
  for (const std::string& name : names.in_order()) layout.columns.push_back(&names.Find(name));
  layout.is_slurm = IsSlurmHeader(layout.columns);
  for (const std::string_view delimiter : Delimiters(Trim(line))) {
    layout.delimiter = delimiter;
    layout.quoted = MayBeQuoted(delimiter);
    const std::vector<std::string_view>& cells = splitter.Split(line, delimiter, layout.quoted);
    const size_t count = layout.columns.size();
    if (cells.size() != count && (cells.size() != count + 1 || !cells.back().empty())) continue;
    // A header or a title has no digits where the numbers are.
    for (size_t i = 0; i < count; ++i) {
      if (IsMoment(layout.columns[i]->field) && std::ranges::any_of(cells[i], IsDigit)) {
        if (cells.size() > count) layout.columns.push_back(&names.Find(""));
        return layout;
      }
    }
  }
  return std::nullopt;
}

bool FitToColumns(const TableLayout& layout, std::vector<std::string_view>& cells) {
  constexpr size_t kMostColumns = 1000;  // The search recurses.
  if (cells.size() < layout.columns.size() || layout.columns.size() > kMostColumns) return false;
  std::optional<std::vector<std::string_view>> fitted = Fitter(layout, cells, false).Fit();
  if (!fitted && layout.delimiter == ",") fitted = Fitter(layout, cells, true).Fit();
  if (!fitted) return false;
  cells = *std::move(fitted);
  return true;
}

}  // namespace jobcast
