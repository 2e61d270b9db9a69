#include "core/simulation/site/share_tree.h"

#include <algorithm>
#include <numbers>

#include "core/simulation/cluster_job.h"
#include "core/stats/portable_math.h"

namespace jobcast {
namespace {

// A half to the power of `halvings`.
double Halved(double halvings) {
  constexpr double kMostHalvings = 300;  // Keeps usage clear of the slow, subnormal numbers.
  return halvings > kMostHalvings ? 0 : portable::Exp2(-halvings);
}

}  // namespace

ShareTree::ShareTree(const site::Site& site) : site_(site), members_(1) {
  for (const site::Account& account : site.accounts) listed_[account.name] = &account;
  const auto add = [&](const site::User& user) {
    named_[std::pair(user.name, user.account)] =
        AddMember(PlaceOfAccount(user.account), user.share, true);
    first_accounts_.try_emplace(user.name, user.account);
  };
  for (const site::Account& account : site.accounts) {
    PlaceOfAccount(account.name);
    for (const std::string& user : account.users) add({user, account.name});
  }
  for (const site::User& user : site.users) add(user);
}

uint32_t ShareTree::AddMember(uint32_t parent, site::Share share, bool is_user) {
  if (share.priority == 0) share.priority = members_[parent].share.priority;
  top_priority_ = std::max(top_priority_, share.priority);
  if (members_[parent].share.shares == site::kNone) parent = members_[parent].parent;
  const bool has_own = share.shares != site::kNone;
  if (is_user || has_own) members_[parent].children.push_back(members_.size());
  if (has_own) members_[parent].child_shares += static_cast<double>(share.shares);
  users_ += is_user ? 1 : 0;
  period_s_ = std::numeric_limits<int64_t>::min();
  members_.push_back({parent, share, is_user});
  return members_.size() - 1;
}

uint32_t ShareTree::PlaceOfAccount(const std::string& name) {
  if (name.empty()) return 0;
  if (const auto found = accounts_.find(name); found != accounts_.end()) return found->second;
  const auto listed = listed_.find(name);
  const uint32_t place = listed == listed_.end() ? AddMember(0, {}, false)
                                                 : AddMember(PlaceOfAccount(listed->second->parent),
                                                             listed->second->share, false);
  return accounts_[name] = place;
}

std::string_view ShareTree::AccountOf(std::string_view user) const {
  const auto found = first_accounts_.find(std::string(user));
  return found == first_accounts_.end() ? std::string_view() : found->second;
}

site::Names ShareTree::AccountsFrom(std::string_view account) const {
  site::Names accounts;
  for (std::string name(account); !name.empty();) {
    const auto listed = listed_.find(accounts.emplace_back(name));
    name = listed == listed_.end() ? "" : listed->second->parent;
  }
  return accounts;
}

uint32_t ShareTree::AssociationOf(uint32_t user, std::string_view name, std::string_view account) {
  const auto [known, is_new] = numbered_.try_emplace(std::pair(user, std::string(account)));
  if (!is_new) return known->second;
  const auto listed = named_.find(std::pair(std::string(name), std::string(account)));
  if (listed != named_.end() && !members_[listed->second].has_jobs) {
    known->second = listed->second;
  } else {
    const uint32_t parent = PlaceOfAccount(std::string(account));
    known->second = AddMember(
        parent, listed == named_.end() ? site::Share() : members_[listed->second].share, true);
  }
  members_[known->second].has_jobs = true;
  return known->second;
}

double ShareTree::PriorityOf(uint32_t association) const {
  return static_cast<double>(members_[association].share.priority) /
         static_cast<double>(std::max<int64_t>(top_priority_, 1));
}

void ShareTree::Accrue(Member& user, int64_t until_s) {
  constexpr double kForgotten = 1e-100;
  const int64_t from_s = std::exchange(user.usage_at_s, until_s);
  if (user.usage == 0 && user.billing == 0) return;
  const int64_t passed_s = until_s - from_s;
  if (site_.priority.half_life_s == site::kNone) {
    user.usage += user.billing * static_cast<double>(passed_s);
    return;
  }
  const auto half_life_s = static_cast<double>(site_.priority.half_life_s);
  if (passed_s != last_decay_.first)
    last_decay_ = {passed_s, Halved(static_cast<double>(passed_s) / half_life_s)};
  const double left = last_decay_.second;
  user.usage = user.usage * left + user.billing * half_life_s / std::numbers::ln2 * (1 - left);
  if (user.usage < kForgotten) user.usage = 0;
}

// On its way it notes the usage at the beginning of the period, which may be asked for later.
void ShareTree::AccrueUntil(Member& user, int64_t now_s) {
  if (const int64_t period_s = RoundedDown(now_s, site_.priority.period_s);
      user.usage_at_s <= period_s) {
    Accrue(user, period_s);
    user.period_usage = user.usage;
  }
  Accrue(user, now_s);
}

void ShareTree::Begin(uint32_t association, double billing, int64_t now_s) {
  Member& user = members_[association];
  AccrueUntil(user, now_s);
  user.billing += billing;
  ++user.running;
}

void ShareTree::End(uint32_t association, double billing, int64_t now_s) {
  Member& user = members_[association];
  AccrueUntil(user, now_s);
  user.billing = --user.running == 0 ? 0 : std::max(user.billing - billing, 0.0);
}

bool ShareTree::MoveTo(int64_t now_s) {
  const int64_t period_s = RoundedDown(now_s, site_.priority.period_s);
  if (std::exchange(period_s_, period_s) == period_s) return false;
  for (Member& member : members_) {
    if (!member.is_user) {
      member.period_usage = 0;
    } else if (member.usage_at_s <= period_s) {
      Accrue(member, period_s);
      member.period_usage = member.usage;
    }
  }
  for (size_t place = members_.size(); place-- > 1;)
    members_[members_[place].parent].period_usage += members_[place].period_usage;
  if (site_.priority.fair_share == "classic") {
    SetClassicFactors(0, 1, 0);
    return true;
  }
  for (Member& member : members_) {
    const Member& parent = members_[member.parent];
    const auto shares = static_cast<double>(member.share.shares);
    if (member.share.shares == 0) continue;
    member.level = member.share.shares == site::kNone || member.period_usage == 0
                       ? std::numeric_limits<double>::infinity()
                       : shares * parent.period_usage / (parent.child_shares * member.period_usage);
  }
  Ranks ranks = {users_, users_};
  RankUsers(members_.front().children, false, ranks);
  return true;
}

// Fair Tree (Cox and Morrison, 2014). Ties share a rank, and tied accounts are ranked as one.
void ShareTree::RankUsers(std::vector<uint32_t>& siblings, bool tied, Ranks& ranks) {
  const auto goes_before = [&](uint32_t first, uint32_t second) {
    const Member& a = members_[first];
    const Member& b = members_[second];
    return a.level != b.level ? a.level > b.level : a.is_user && !b.is_user;
  };
  // They are nearly in order from the last period.
  for (auto next = siblings.begin(); next != siblings.end(); ++next) {
    if (next != siblings.begin() && goes_before(*next, next[-1]))
      std::rotate(std::upper_bound(siblings.begin(), next, *next, goes_before), next, next + 1);
  }
  for (size_t at = 0; at < siblings.size();) {
    Member& member = members_[siblings[at]];
    if (at > 0) tied = member.level == members_[siblings[at - 1]].level;
    const auto next_is_tied = [&] {
      return at < siblings.size() && members_[siblings[at]].level == member.level;
    };
    ++at;
    if (member.is_user) {
      if (!tied) ranks.last = ranks.next;
      member.factor = ranks.last / users_;
      --ranks.next;
    } else if (!next_is_tied()) {
      RankUsers(member.children, tied, ranks);
    } else {
      std::vector<uint32_t> merged = member.children;
      for (; next_is_tied(); ++at) {
        const std::vector<uint32_t>& more = members_[siblings[at]].children;
        merged.insert(merged.end(), more.begin(), more.end());
      }
      RankUsers(merged, tied, ranks);
    }
  }
}

// `shares` and `usage` are the account's normalised shares and its effective usage.
void ShareTree::SetClassicFactors(uint32_t account, double shares, double usage) {
  const double all_usage = members_.front().period_usage;
  for (const uint32_t place : members_[account].children) {
    Member& child = members_[place];
    const double part = child.share.shares == site::kNone ? 1
                        : child.share.shares == 0         ? 0
                                                  : static_cast<double>(child.share.shares) /
                                                        members_[account].child_shares;
    const double own = all_usage > 0 ? child.period_usage / all_usage : 0;
    const double effective = account == 0 ? own : own + (usage - own) * part;
    child.factor =
        shares * part > 0 ? Halved(effective / (shares * part) / site_.priority.damping) : 0;
    SetClassicFactors(place, shares * part, effective);
  }
}

}  // namespace jobcast
