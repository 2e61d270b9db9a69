// The contexts in which outcomes are tallied, and the features that describe a situation.
#pragma once

#include <array>
#include <cstdint>

#include "core/forecast/learner/activity.h"
#include "core/forecast/online/mixer.h"

namespace jobcast::forecast {

struct Context {
  uint32_t key = 0;
  uint16_t memory = 1;  // How many outcomes its tally averages over.
};

struct Contexts {
  void Transfer(Archive& archive);
  std::array<Context, Mixer::kLeadingExpert> each{};
};

Contexts OwnRuntimeContexts(const Situation& situation);
Contexts NextSizeContexts(const Situation& situation);
Contexts NextGapContexts(const Situation& situation);
Contexts NextRuntimeContexts(const Situation& situation);

// For the size of a user's own next job, whoever submits before it. The most particular is first.
std::array<Context, 3> UsersNextSizeContexts(const Activity& user);

// The features that every question begins with. `same_user` is the chance that the next job is the
// same user's, and `runtime` is what precedents say of this one.
Mixer::Question CommonFeatures(const Situation& situation, float same_user,
                               const Distribution& runtime);

}  // namespace jobcast::forecast
