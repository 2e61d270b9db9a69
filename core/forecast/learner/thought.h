#pragma once

#include "core/forecast/learner/learner.h"

namespace jobcast::forecast {

// A belief, with the questions that led to it and the steps on the way.
struct Learner::Thought {
  Belief belief;
  Precedents::Question precedents;
  Query own;
  Pending next;

  Submitters::Others others;
  Mixer::Question common;
  Distribution own_runtime{};
  Distribution users_next_size{};
};

}  // namespace jobcast::forecast
