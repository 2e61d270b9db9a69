#include "core/simulation/outages.h"

#include <algorithm>
#include <utility>

namespace jobcast {
namespace {

int64_t AnnouncedS(const Outage& outage) { return outage.from_s - outage.notice_s; }

}  // namespace

Outages::Outages(std::vector<Outage> outages) : unknown_(std::move(outages)) {
  std::erase_if(unknown_, [](const Outage& outage) { return outage.until_s <= outage.from_s; });
  std::ranges::sort(unknown_, std::greater(), AnnouncedS);
  for (const Outage& outage : unknown_) ends_s_.push_back(outage.until_s);
  std::ranges::sort(ends_s_);
  next_change_s_ = unknown_.empty() ? kNeverS : AnnouncedS(unknown_.back());
}

int64_t Outages::NextEndS(int64_t now_s) const {
  const auto next = std::ranges::upper_bound(ends_s_, now_s);
  return next == ends_s_.end() ? kNeverS : *next;
}

bool Outages::Update(int64_t now_s) {
  for (; !unknown_.empty() && AnnouncedS(unknown_.back()) <= now_s; unknown_.pop_back()) {
    known_.push_back(unknown_.back());
  }
  std::erase_if(known_, [&](const Outage& outage) { return outage.until_s <= now_s; });
  next_change_s_ =
      std::min(NextEndS(now_s), unknown_.empty() ? kNeverS : AnnouncedS(unknown_.back()));
  return true;
}

}  // namespace jobcast
