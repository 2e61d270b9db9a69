// The accounts and users of a site, what each has used, and the fair-share factors that follow.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/site/site.h"

namespace jobcast {

// As Slurm's priority/multifactor computes them, once in each period. An association is a user
// within an account. One that the site does not list has one share.
class ShareTree {
 public:
  explicit ShareTree(const site::Site& site);

  // The account with which the site first lists the user, or none.
  std::string_view AccountOf(std::string_view user) const;
  // The account and those above it.
  site::Names AccountsFrom(std::string_view account) const;
  // `user` tells apart those of one name, or of none.
  uint32_t AssociationOf(uint32_t user, std::string_view name, std::string_view account);

  // From now on the association uses so much more in each second, or less.
  void Begin(uint32_t association, double billing, int64_t now_s);
  void End(uint32_t association, double billing, int64_t now_s);

  // Computes the factors for the period that holds `now_s`, unless they stand. Returns whether it
  // did so.
  bool MoveTo(int64_t now_s);
  // Both are from 0 to 1.
  double FairShareOf(uint32_t association) const { return members_[association].factor; }
  double PriorityOf(uint32_t association) const;

 private:
  struct Member {
    uint32_t parent = 0;  // The nearest that has shares of its own. The root is 0.
    site::Share share;
    bool is_user = false;
    bool has_jobs = false;
    std::vector<uint32_t> children;
    double child_shares = 0;

    // Of a user.
    double usage = 0;
    int64_t usage_at_s = std::numeric_limits<int64_t>::min();
    double billing = 0;
    uint32_t running = 0;

    // At the beginning of the period.
    double period_usage = 0;
    double level = 0;  // Its part of its siblings' shares over its part of their usage.
    double factor = 0;
  };

  struct Ranks {
    double last = 0;
    double next = 0;
  };

  uint32_t AddMember(uint32_t parent, site::Share share, bool is_user);
  uint32_t PlaceOfAccount(const std::string& name);
  void Accrue(Member& user, int64_t until_s);
  void AccrueUntil(Member& user, int64_t now_s);
  void RankUsers(std::vector<uint32_t>& siblings, bool tied, Ranks& ranks);
  void SetClassicFactors(uint32_t account, double shares, double usage);

  const site::Site& site_;
  std::vector<Member> members_;  // A parent stands before its children.
  absl::flat_hash_map<std::string, const site::Account*> listed_;
  absl::flat_hash_map<std::string, uint32_t> accounts_;
  absl::flat_hash_map<std::string, std::string> first_accounts_;
  absl::flat_hash_map<std::pair<std::string, std::string>, uint32_t> named_;
  absl::flat_hash_map<std::pair<uint32_t, std::string>, uint32_t> numbered_;
  double users_ = 0;
  int64_t top_priority_ = 0;
  int64_t period_s_ = std::numeric_limits<int64_t>::min();  // For which the factors stand.
  std::pair<int64_t, double> last_decay_ = {0, 1};          // Seconds, and what they leave.
};

}  // namespace jobcast
