#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/trace/collect/record.h"

namespace jobcast {
namespace v1 {
class ReadOptions;
}

// Which jobs the options keep.
class Selection {
 public:
  static StatusOr<Selection> From(const v1::ReadOptions& options);

  // Reads the time range again, in the log's zone.
  void UseCalendar(const Calendar& calendar);
  // Lets the option that names a queue or partition by `number` match its `name`.
  void AllowAlias(bool is_partition, std::string_view number, std::string_view name);

  bool has_time_range() const { return since_ || until_; }
  // Why the job is left out for its time, or for what else it is; empty if it is kept.
  std::string_view ExcludesByTime(const Record& record) const;
  std::string_view ExcludesByKind(const Record& record) const;
  // Whether it was submitted before the time range, and had not ended when that began.
  bool IsCarriedOver(const Record& record) const;

 private:
  using Names = std::set<std::string, std::less<>>;
  struct Bound {
    int64_t written = 0;
    bool is_local = false;
    int64_t time = 0;
  };

  static StatusOr<std::optional<Bound>> ParseBound(std::string_view option, std::string_view text);
  bool Precedes(int64_t time, const Record& record, const Bound& bound) const;

  std::optional<Bound> since_;
  std::optional<Bound> until_;
  bool has_calendar_ = false;
  Names queues_;
  Names partitions_;
  Names users_;
  uint32_t states_ = 0;  // A bit for each JobState; none means all.
  uint32_t min_runtime_s_ = 0;
  uint32_t largest_size_ = kLargestValue;
};

}  // namespace jobcast
