#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>

#include "core/forecast/learner/activity.h"
#include "core/forecast/learner/calibration.h"
#include "core/forecast/learner/contexts.h"
#include "core/forecast/learner/precedents.h"
#include "core/forecast/learner/submitters.h"
#include "core/forecast/online/mixer.h"
#include "core/forecast/online/slots.h"

namespace jobcast::forecast {

// What is believed when a job is submitted.
struct Belief {
  // Of that job's runtime:
  uint32_t point_s = 1;
  Quantiles quantiles_s{};
  float mean_s = 1;
  // Of the submission after it:
  Distribution size{};
  Distribution runtime{};
  Distribution gap{};
};

// Makes the forecasts, and learns from their outcomes. It trusts its caller: time never runs
// backwards, and each job ends once.
//
// Four Mixers answer four questions: this job's runtime, and the next job's size, gap and runtime.
// Their experts are tallies by context, the job's Precedents, and the likely next Submitters. A
// runtime is known long after its forecast, so the question is kept as a lesson until then.
class Learner {
 public:
  static constexpr size_t kUsers = 8192;
  static constexpr size_t kMostLessons = 4096;

  // What the caller keeps for an unfinished job.
  struct Ticket {
    void Transfer(Archive& archive);

    uint64_t number = 0;  // Counts submissions, from 1.
    Precedents::Case circumstances;
    Quantiles quantiles_s{};
    int64_t started_s = 0;  // 0 until it starts.
    uint8_t sampled = 0;    // 1 if its runtime is to be learnt from.
  };

  // What Submit would say, but for what it first learns from the job's arrival.
  Belief Consider(const Submission& job) const;

  Belief Submit(const Submission& job, Ticket& ticket);
  void Start(Ticket& ticket, int64_t at_s);
  // `runtime_s` is absent for a job that was cancelled or is forgotten.
  void End(const Ticket& ticket, std::optional<uint32_t> runtime_s, int64_t at_s);

  // What follows is real: the step from the generated jobs to it teaches nothing, and generated
  // jobs say nothing of calibration.
  void EndRehearsal();

  void Transfer(Archive& archive);

 private:
  struct Query {
    void Transfer(Archive& archive);
    Contexts contexts;
    Mixer::Question question;
  };
  // The questions about the next submission.
  struct Pending {
    Query size, gap, runtime;
    Submitters::Question user;
  };
  // The questions that a job's runtime answers: its own, and those of the submission before it.
  struct Lesson {
    int64_t at_s = 0;
    Precedents::Question precedents;
    Query own, previous;
    float weight = 1;
  };
  struct Thought;

  Situation SituationOf(const Submission& job) const;
  Thought Think(const Situation& situation) const;
  void ThinkOfOwnRuntime(const Situation& situation, Thought& thought) const;
  void ThinkOfNextSize(const Situation& situation, Thought& thought) const;
  void ThinkOfNextGap(const Situation& situation, Thought& thought) const;
  void ThinkOfNextRuntime(const Situation& situation, Thought& thought) const;
  Mixer::Question& Begin(Query& query, const Mixer::Question& common) const;

  void LearnFromArrival(const Submission& job);
  void Teach(Mixer& mixer, const Query& query, size_t outcome, float weight);
  bool MakeRoomForLesson(int64_t now_s);

  Slots<Tally> tallies_{65536};
  Slots<Activity> users_{kUsers};
  Slots<Activity> kinds_{8192};
  Activity site_;
  Precedents precedents_;
  Submitters submitters_;
  Mixer own_runtime_, next_size_, next_gap_, next_runtime_;
  std::array<Distribution, 2> recent_runtimes_{};  // Moving means of jobs' own forecasts.
  QuantileLevels levels_;
  Overrun overrun_;

  uint64_t submissions_ = 0;
  uint8_t awaiting_next_ = 0;  // 1 when `pending_` is to be learnt from.
  Pending pending_;
  std::map<uint64_t, Lesson> lessons_;  // By ticket number.
};

}  // namespace jobcast::forecast
