#include "core/evaluate/site_fit/causes.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/evaluate/site_fit/replay.h"

namespace jobcast::site_fit {
namespace {

constexpr double kMoments = 40'000;  // A share is then good to about half a point.
constexpr size_t kRivalsLookedAt = 24;

bool LacksRoom(const WaitReason& reason) {
  return reason.cause == WaitReason::kProcs || reason.cause == WaitReason::kGpus ||
         reason.cause == WaitReason::kMemory;
}

// Whether a job that lacks room will start on its nodes before it would have ended, and before it
// does. It looks at the next to start, and at others from all over the queue.
bool IsBehindAnother(const Schedule& schedule, Replay& replay, uint32_t run) {
  const Run& own = schedule.runs[run];
  const auto is_ahead = [&](uint32_t other) {
    if (schedule.runs[other].start_s > std::max(own.start_s, replay.state().now_s + own.estimate_s))
      return false;
    const auto reason = replay.ReasonOf(other);
    return reason && LacksRoom(*reason) &&
           replay.JobOf(other)->request.usable->nodes.Meets(
               replay.JobOf(run)->request.usable->nodes);
  };
  size_t looked_at = 0;
  for (const auto& [start_s, other] : replay.next_starts()) {
    if (++looked_at > kRivalsLookedAt) break;
    if (is_ahead(other)) return true;
  }
  const std::vector<uint32_t>& waiting = replay.waiting();
  for (size_t at = 0; waiting.size() > kRivalsLookedAt && at < waiting.size();
       at += waiting.size() / kRivalsLookedAt) {
    if (is_ahead(waiting[at])) return true;
  }
  return false;
}

std::pair<std::string, std::string> CauseOf(const Schedule& schedule, Replay& replay, uint32_t run,
                                            int64_t lead_s) {
  const auto reason = replay.ReasonOf(run);
  if (!reason) return {"unexplained", ""};
  if (reason->cause == WaitReason::kLimit) return {"limit", std::string(reason->limit)};
  if (reason->cause == WaitReason::kOutage) return {"outage", ""};
  if (LacksRoom(*reason)) {
    const std::string& partition = replay.JobOf(run)->of->partition->name;
    return {"full", fmt::format("{}{}{}", partition, partition.empty() ? "" : ": ",
                                reason->cause == WaitReason::kGpus     ? "GPUs"
                                : reason->cause == WaitReason::kMemory ? "memory"
                                                                       : "CPUs")};
  }
  if (schedule.runs[run].start_s - replay.state().now_s < lead_s) return {"delay", ""};
  return {IsBehindAnother(schedule, replay, run) ? "behind others" : "unexplained", ""};
}

}  // namespace

double Causes::ShareOf(std::string_view cause) const {
  double share = 0;
  for (const v1::WaitCause& each : shares) share += each.cause() == cause ? each.share() : 0;
  return share;
}

Causes CausesOf(const Schedule& schedule, const site::Site& site, int64_t lead_s) {
  const std::vector<Run>& runs = schedule.runs;
  double queued_s = 0;
  double held_s = 0;
  for (const Run& run : runs) {
    if (run.job == kUnknown) continue;
    queued_s += static_cast<double>(run.WaitS());
    held_s += static_cast<double>(run.eligible_s + schedule.context.start_time -
                                  schedule.log.submit_time[run.job]);
  }
  // At even steps through all the waits, laid end to end.
  const double step_s = std::max(queued_s / kMoments, 1.0);
  std::vector<std::pair<int64_t, uint32_t>> moments;
  double next_s = step_s / 2;
  for (uint32_t run = 0; run < runs.size(); ++run) {
    if (runs[run].job == kUnknown) continue;
    const auto wait_s = static_cast<double>(runs[run].WaitS());
    for (; next_s < wait_s; next_s += step_s)
      moments.emplace_back(runs[run].eligible_s + static_cast<int64_t>(next_s), run);
    next_s -= wait_s;
  }
  std::ranges::sort(moments);

  Causes causes;
  std::map<std::pair<std::string, std::string>, double> shares;
  if (held_s > 0) shares[{"held", ""}] = held_s / (held_s + queued_s);
  const double share =
      moments.empty() ? 0 : queued_s / (held_s + queued_s) / static_cast<double>(moments.size());
  std::map<uint32_t, double> of_user;
  std::map<std::string, std::set<uint32_t>> held_back;
  Replay replay(schedule, site);
  for (const auto& [time_s, run] : moments) {
    replay.MoveTo(time_s);
    const auto cause = CauseOf(schedule, replay, run, lead_s);
    shares[cause] += share;
    of_user[runs[run].user] += share;
    if (cause.first == "unexplained" && time_s <= schedule.until_s)
      causes.unexplained_s[run] += step_s;
    if (cause.first == "limit") held_back[cause.second].insert(runs[run].user);
    if (cause.first == "full")
      causes.full_partitions[replay.JobOf(run)->of->partition->name] += share;
  }
  for (const auto& [limit, users] : held_back) {
    double theirs = 0;
    for (const uint32_t user : users) theirs += of_user[user];
    causes.share_of_their_waiting[limit] = shares[{"limit", limit}] / theirs;
  }
  for (const auto& [cause, its_share] : shares) {
    v1::WaitCause& shown = causes.shares.emplace_back();
    shown.set_cause(cause.first);
    shown.set_detail(Printable(cause.second));
    shown.set_share(its_share);
  }
  std::ranges::stable_sort(causes.shares, std::greater(), &v1::WaitCause::share);
  return causes;
}

}  // namespace jobcast::site_fit
