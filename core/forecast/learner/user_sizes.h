// The size of a user's own next job, whoever submits before it: a weighted mean of three tallies
// and the user's last size.
#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/learner/classifier.h"

namespace jobcast::forecast::user_sizes {

struct WeightedTally {
  uint32_t key = 0;  // Its first part is an id, as a Context has.
  uint16_t memory = 1;
  float weight = 1;
};
inline constexpr float kLastSizeWeight = 0.2F;

inline std::array<WeightedTally, 3> TalliesOf(const Activity& user) {
  const Submission& last = user.last;
  return {
      {{.key = ShortKey(500, last.KindKey(), user.earlier_kinds[0]), .memory = 20, .weight = 0.5F},
       {.key = ShortKey(501, last.user, last.size), .memory = 20, .weight = 1},
       {.key = ShortKey(502, last.user), .memory = 8, .weight = 0.2F}}};
}

inline Distribution Predict(const Activity& user, const Tallies& tallies) {
  Distribution p{};
  for (const WeightedTally& each : TalliesOf(user))
    AddScaled(p, each.weight, tallies.Get(each.key).Shares());
  AddScaled(p, kLastSizeWeight, OneHot(LiveClass(user.last.size)));
  Normalise(p);
  return p;
}

// `user` is as it was before the job.
inline void Learn(const Activity& user, size_t size_class, Tallies& tallies) {
  if (user.last.at_s == 0) return;
  for (const WeightedTally& each : TalliesOf(user))
    tallies.Touch(each.key).Add(size_class, each.memory);
}

}  // namespace jobcast::forecast::user_sizes
