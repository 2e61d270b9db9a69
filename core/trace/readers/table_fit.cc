#include "core/trace/readers/table_fit.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/trace/rows/row_meaning.h"
#include "core/trace/rows/scheduler_words.h"

namespace jobcast {
namespace {

using enum Field;
using Cells = std::vector<std::string_view>;

bool IsNeeded(Field field) {
  return field == kId || field == kRawId || field == kTres || field == kAskedTres ||
         field == kRuntime || field == kWalltime || IsTimestamp(field) || IsCount(field);
}

// What is assumed of the lists in a row of sacct with commas. Each is tried if those before it
// fail.
enum class Lists : uint8_t {
  kAny,
  kPartitions,  // Only a job that never started lists several partitions.
  kWholeTres,   // The column beside a list of TRES takes none of its items.
  kSortedTres,  // And two lists of TRES part where the order of their items begins again.
};

bool IsSortedList(std::string_view list) {
  for (std::string_view last; !list.empty();) {
    const std::string_view item = TakeUntil(list, ',');
    if (item < std::exchange(last, item)) return false;
  }
  return true;
}

// Searches the ways to share cells among columns.
class Fitter {
 public:
  Fitter(const TableLayout& layout, const Cells& cells, Lists lists)
      : layout_(layout),
        cells_(cells),
        lists_(lists),
        trial_(layout.columns.size()),
        in_doubt_(layout.columns.size()) {}

  // Changes `fitted`, which may be the cells themselves, only if they fit.
  Fit Run(Cells& fitted) && {
    if (!Place(0, 0) || splits_number_ || budget_ <= 0) return Fit::kNone;
    Fit fit = Fit::kWhole;
    for (size_t i = 0; i < found_.size(); ++i) {
      if (!in_doubt_[i]) continue;
      if (IsNeeded(layout_.columns[i]->field)) return Fit::kNone;
      found_[i] = {};
      fit = Fit::kInPart;
    }
    fitted = std::move(found_);
    return fit;
  }

 private:
  // Outside sacct the comma of "1,300" or "Mar 1, 2024" may be the extra one, and not the name's.
  bool MayBeSplitNumber(Field field) const {
    return !layout_.is_sacct() && field >= kSubmit &&
           (layout_.delimiter == "," || layout_.delimiter == " ");
  }

  bool MaySpan(Field field) const {
    const bool is_list = field == kNodeList || IsTres(field) || field == kGres ||
                         field == kAskedGres ||
                         (field == kPartition && lists_ >= Lists::kPartitions);
    return IsText(field) || (is_list && layout_.delimiter == ",") || MayBeSplitNumber(field);
  }

  // Whether the columns from `column` on can take the cells from `cell` on.
  bool Place(size_t column, size_t cell) {
    constexpr size_t kMostPartsOfNumber = 6;  // "Fri Mar 1 14:00:00 UTC 2024".
    const size_t columns = layout_.columns.size();
    for (; column < columns && !MaySpan(layout_.columns[column]->field); ++column, ++cell) {
      if (!Try(column, cells_[cell])) return false;
    }
    if (column == columns) {
      if (cell == cells_.size()) Accept(columns);
      return cell == cells_.size();
    }
    const bool is_number = MayBeSplitNumber(layout_.columns[column]->field);
    const auto [placed, is_new] = placed_.try_emplace({column, cell}, false);
    if (!is_new && placed->second) Accept(column);
    for (size_t last = cell; is_new && last + columns - column <= cells_.size() && budget_ > 0;
         ++last) {
      if (is_number && last - cell == kMostPartsOfNumber) break;
      // A spreadsheet split a list of TRES at its commas, and saved it with another delimiter.
      if (last > cell && layout_.delimiter != "," && IsTresItem(cells_[cell])) break;
      const std::string_view joined =
          last == cell ? cells_[cell] : std::string_view(cells_[cell].begin(), cells_[last].end());
      if (!Try(column, joined) || !Place(column + 1, last + 1)) continue;
      placed->second = true;
      splits_number_ |= is_number && last > cell;
    }
    return placed->second;
  }

  bool Try(size_t column, std::string_view text) {
    trial_[column] = text;
    if (IsTres(layout_.columns[column]->field)) {
      if (lists_ == Lists::kSortedTres && !IsSortedList(text)) return false;
      // Every list has the CPUs.
      if (lists_ >= Lists::kWholeTres && !text.empty() && TresValue(text, "cpu").empty())
        return false;
    } else if (lists_ >= Lists::kWholeTres && (IsTresItem(text.substr(0, text.find(','))) ||
                                               IsTresItem(text.substr(text.rfind(',') + 1)))) {
      return false;
    }
    return --budget_ > 0 && LooksLike(*layout_.columns[column], text, layout_.dialect);
  }

  // The trial's first `columns` begin a way that fits.
  void Accept(size_t columns) {
    if (found_.empty()) found_ = trial_;
    for (size_t i = 0; i < columns; ++i) {
      if (layout_.columns[i]->is_read() && layout_.columns[i]->field != kOrigin &&
          trial_[i] != found_[i])
        in_doubt_[i] = true;
    }
  }

  const TableLayout& layout_;
  const Cells& cells_;
  const Lists lists_;
  std::map<std::pair<size_t, size_t>, bool> placed_;
  Cells trial_;
  Cells found_;
  std::vector<bool> in_doubt_;
  bool splits_number_ = false;
  int64_t budget_ = 50 * std::ssize(cells_);  // Keeps the time in step with the line's length.
};

}  // namespace

Fit FitToColumns(const TableLayout& layout, Cells& cells) {
  constexpr size_t kMostColumns = 1000;  // The search recurses.
  if (cells.size() < layout.columns.size() || layout.columns.size() > kMostColumns)
    return Fit::kNone;
  if (layout.delimiter != "," || !layout.is_sacct())
    return Fitter(layout, cells, Lists::kAny).Run(cells);
  for (const Lists lists :
       {Lists::kAny, Lists::kPartitions, Lists::kWholeTres, Lists::kSortedTres}) {
    if (const Fit fit = Fitter(layout, cells, lists).Run(cells); fit != Fit::kNone) return fit;
  }
  return Fit::kNone;
}

}  // namespace jobcast
