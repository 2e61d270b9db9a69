#pragma once

// The one place where a record's text becomes a job, for every format but SWF.

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/trace/collect/collector.h"
#include "core/trace/rows/dialect.h"

namespace jobcast {

// The few things that there may be to say about one row.
class Remarks {
 public:
  void Add(std::string_view remark) {
    if (count_ < all_.size() && std::find(begin(), end(), remark) == end()) all_[count_++] = remark;
  }
  const std::string_view* begin() const { return all_.data(); }
  const std::string_view* end() const { return all_.data() + count_; }

 private:
  std::array<std::string_view, 8> all_;
  size_t count_ = 0;
};

struct RowMeaning {
  enum class Verdict : uint8_t { kJob, kSkip, kBroken, kInDoubt, kRefuse };

  // Reports a value that cannot be read, and whose loss loses no job.
  void LeaveOut(std::string_view why, const Row::Cell& cell);

  Verdict verdict = Verdict::kJob;
  std::string_view reason;  // Why it is skipped or broken.
  std::string detail;       // What is broken, in doubt or refused.
  Doubt doubt = Doubt::kNone;

  Record record;
  Remarks repairs;
  Remarks notes;
  std::vector<std::pair<std::string_view, std::string>> unread;  // Why, and which value.
  std::optional<int64_t> end_minus_start_s;
  std::optional<int64_t> end_minus_submit_s;
};

RowMeaning Interpret(const Row& row, Dialect dialect, const ReaderOptions& options,
                     Conventions& conventions);

// Whether `text` could be a value of `column`.
bool LooksLike(const Column& column, std::string_view text, Dialect dialect);

}  // namespace jobcast
