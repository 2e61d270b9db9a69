#include "core/trace/rows/columns.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/trace/input/text_stream.h"
#include "core/trace/rows/usual_names.h"

namespace jobcast {

ColumnNames::ColumnNames(std::span<const std::string> options) {
  for (const std::string& option : options) {
    std::string_view name = option;
    if (name.find('=') == std::string_view::npos) {
      in_order_.emplace_back(Trim(TakeUntil(name, '%')));  // As sacct's --format sets a width.
      continue;
    }
    const std::string_view meaning = TakeUntil(name, '=');
    Column column = UsualColumn(meaning);
    if (!column.is_read() && meaning != "ignore") {
      status_.Update(InvalidArgument(
          "`columns`: {} is unknown; before the = put submit_time, start_time, end_time, "
          "runtime_s, requested_s, wait_s, size, nodes, gpus, memory_mib, job, user, queue, "
          "qos, gpu_type, eligible_time, account, name, state or ignore",
          Quoted(meaning)));
    }
    column.name = name;
    column.rank = -1;
    column.is_guess = false;
    pairs_[Simplify(name)] = {column};
  }
  if (!in_order_.empty() && !pairs_.empty()) {
    status_.Update(InvalidArgument(
        "`columns` takes either a name for each column or pairs such as runtime_s=Duration"));
  }
}

const Column& ColumnNames::Find(std::string_view name) {
  constexpr size_t kLongestName = 128;
  constexpr size_t kMostNames = 100'000;
  static const Column& unread = *new Column;
  if (const auto known = found_.find(name); known != found_.end()) return known->second;
  if (name.size() > kLongestName) return unread;
  const std::string simple = Simplify(name);
  Column column = UsualColumn(name);
  if (const auto pair = pairs_.find(simple); pair != pairs_.end()) {
    pair->second.used = true;
    column = pair->second.column;
  } else if (std::ranges::any_of(
                 pairs_, [&](auto& other) { return other.second.column.field == column.field; })) {
    column = {};
  }
  if (found_.size() >= kMostNames) return unread;
  column.name = Printable(ToUtf8(name));
  return found_[std::string(name)] = std::move(column);
}

const Column& ColumnNames::Holding(Field field, const Column& column) {
  return reread_.try_emplace({field, column.name}, Column{column.name, field, 1}).first->second;
}

Status ColumnNames::CheckPairsUsed() const {
  for (const auto& [simple, pair] : pairs_) {
    if (pair.used) continue;
    return InvalidArgument("`columns` names {}, but there is no such column",
                           Quoted(pair.column.name));
  }
  return OkStatus();
}

void Row::Set(const Column& column, std::string_view text) {
  if (!column.is_read()) return;
  Cell& cell = cells_[static_cast<size_t>(column.field)];
  // Two clocks need not agree, so an empty time does not give way to another column's.
  const bool by_rank = IsTimestamp(column.field) || text.empty() == cell.text.empty();
  if (cell.column == nullptr || (by_rank ? column.rank < cell.column->rank : cell.text.empty())) {
    cell = {&column, text};
  }
}

void Row::Set(Field field, std::string_view text) {
  static const auto& columns = *[] {
    auto* all = new std::array<Column, kFields>;
    for (size_t i = 0; i < kFields; ++i) {
      const auto each = static_cast<Field>(i);
      (*all)[i] = {std::string(LabelOf(each)), each, 0, IsDuration(each) ? 1.0 : 0.0};
      (*all)[i].memory.mib = 1;
    }
    return all;
  }();
  cells_[static_cast<size_t>(field)] = {&columns[static_cast<size_t>(field)], text};
}

}  // namespace jobcast
