// How long the work ahead of a job will take to be done.
//
// A network learns only waits that have passed, so it cannot know that the last task of a large
// array will wait for weeks. That follows from Little's law instead: the work ahead, over the
// capacity that works on it. Two queues count. The user's own drains on the processors or the
// number of jobs that the user has been running while more of them waited, which shows a limit or a
// fair share. The machine's drains on the whole machine, and counts as far as its jobs have been
// starting in order.
#pragma once

#include <cstdint>
#include <optional>

#include "core/forecast/waits/circumstances.h"

namespace jobcast::forecast {

struct DrainTime {
  // Jobs behind a like queue, whose forecasts are calibrated together.
  static constexpr uint8_t kClasses = 13;
  static constexpr uint8_t kBehindOthers =
      kClasses - 1;  // The others are behind the user's own jobs.

  float log_wait = 0;       // The median, as LogWait.
  float firm_log_wait = 0;  // What is left of it without a share that has been unsteady.
  float spread = 1;         // The standard deviation of the wait, as LogWait.
  float least_s = 0;        // The job's own kind would take this long on the whole machine.
  uint8_t its_class = 0;
};

class Throughput {
 public:
  // Call it before each change to the occupancy of the job's groups.
  void Pass(const Submission& job, const Occupancy& occupancy, uint64_t procs, int64_t now_s);
  // Call it while the job still waits.
  void Start(const QueuedJob& job, const Occupancy& occupancy, int64_t now_s);
  void Finish(const Submission& job, uint32_t runtime_s);

  // Nothing for a job with little ahead of it.
  std::optional<DrainTime> Estimate(const Circumstances& circumstances,
                                    const Occupancy& occupancy) const;

  void Transfer(Serializer& state);

 private:
  // Decayed sums, for a mean and a variance.
  struct Moments {
    void Add(double value, double its_weight, double kept);
    double Mean() const { return sum / weight; }
    double RelativeVariance() const;
    void Transfer(Serializer& state);

    double weight = 0, sum = 0, squares = 0;
  };
  // What a user or the site had running while its jobs waited for want of more.
  struct Capacity {
    void Add(const Occupancy::Group& group, double duration_s);
    void Transfer(Serializer& state);

    int64_t until_s = 0;
    double seen_s = 0;
    Moments jobs, procs;
  };

  // How much the runtimes of a kind's ended jobs say of its mean: from 0 to 1.
  static double Trust(const Moments& ended, double running);
  // In processor-seconds, ahead of the job.
  double OthersWork(const Circumstances& circumstances, const Occupancy& occupancy) const;

  Capacity site_;
  Slots<Capacity> users_{2048};
  Slots<Moments> runtimes_{4096};  // By kind of job.
  // The share of recent starts that did not overtake another user's much older job.
  float in_order_ = 1;
};

}  // namespace jobcast::forecast
