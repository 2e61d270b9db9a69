#include "core/evaluate/simulate/forecaster.h"

#include <gtest/gtest.h>

#include "core/models/fitting/fit.h"
#include "core/stats/random.h"

namespace jobcast {
namespace {

// One user's jobs are alike in all but one field, which alone tells the short ones from the long.
TEST(Forecaster, LearnsRuntimesFromTheQueueAndFromTheName) {
  const ModelPtr model = BuiltInModel("lublin99").value();
  for (uint32_t Job::*field : {&Job::queue, &Job::application}) {
    Forecaster forecaster(Tracker(model, Tracker::Waits::kLeftOut), model->start_time(),
                          /*p90=*/false);
    Random random(1);
    int right = 0;
    for (int number = 0; number < 3000; ++number) {
      ClusterJob job = {{.submit_time = number * 20'000, .requested_s = 20'000, .user = 0}};
      job.*field = random.Below(2);
      job.runtime_s = job.*field == 0 ? 100 : 10'000;
      job.start_s = job.submit_time;
      const uint32_t estimate_s = forecaster.Submit(number, job).value();
      if (number >= 2900 && (estimate_s < 1000) == (job.runtime_s < 1000)) ++right;
      forecaster.Start(number, job);
      forecaster.Finish(number, job);
    }
    EXPECT_GT(right, 80);  // Six standard deviations above a guess.
  }
}

}  // namespace
}  // namespace jobcast
