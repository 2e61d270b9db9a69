#include "server/store/tracker_registry.h"

#include <atomic>

#include "jobcast/v1/prediction_service.pb.h"
#include "tests/server/store/store_fixture.h"

namespace jobcast {
namespace {

using absl::StatusCode;

// The stores as one process has them. By default they save only when told to, or at the end.
struct Server {
  explicit Server(const std::filesystem::path& path,
                  std::chrono::milliseconds save_interval = std::chrono::hours(1))
      : folder(path),
        models(folder, 100),
        trackers(folder, models, {.most_trackers = 2, .save_interval = save_interval}) {}
  DataFolder folder;
  ModelStore models;
  TrackerRegistry trackers;
};

// Submits and finishes jobs [first, first + count), and gives the reply's bytes.
std::string Feed(SharedTracker& tracker, int first, int count, const std::string& prefix = "") {
  v1::WatchRequest request;
  for (int job = first; job < first + count; ++job) {
    v1::Event& submit = *request.add_events();
    submit.set_kind(v1::Event::KIND_SUBMIT);
    submit.set_id(prefix + std::to_string(job));
    submit.set_time(1'700'000'000 + 100 * job);
    v1::Event& finish = *request.add_events() = submit;
    submit.set_size(1 + job % 8);
    submit.set_user(std::to_string(job % 3));
    finish.set_kind(v1::Event::KIND_FINISH);
    finish.set_time(submit.time() + 90);
    finish.set_runtime_s(1 + job * 37 % 90);
  }
  v1::WatchResponse response;
  EXPECT_OK(tracker.Feed(request, response));
  EXPECT_EQ(response.forecasts_size(), count);
  return response.SerializeAsString();
}

v1::TrackerStatus StatusOfTracker(const StatusOr<TrackerPtr>& shared) {
  v1::TrackerStatus status;
  EXPECT_OK(shared.value()->Read([&](const Tracker& tracker, const std::string&) {
    tracker.Describe(status);
    return OkStatus();
  }));
  return status;
}

class TrackerRegistryTest : public StoreFixture {
 protected:
  void SetUp() override { ASSERT_OK(Server(path_).models.Add("m", ToyModel(1))); }

  // What a crash at this moment would leave.
  StatusOr<TrackerPtr> OnDisk() const { return Server(path_).trackers.Find("t"); }
};

TEST_F(TrackerRegistryTest, ACrashLosesOnlyTheEventsSinceTheLastSave) {
  Server server(path_);
  const TrackerPtr live = server.trackers.Open("t", "m").value();
  EXPECT_EQ(StatusOfTracker(OnDisk()).submissions(), 0U);
  // The long ids of the second round fill the journal, so the rounds save by journal, by snapshot,
  // and by journal again.
  for (int round = 0; round < 3; ++round) {
    Feed(*live, 2500 * round, round == 1 ? 2500 : 20, std::string(round == 1 ? 250 : 0, 'x'));
    ASSERT_OK(server.trackers.Save(*live));
  }
  const std::string unbroken = Feed(*live, 6000, 20);
  const StatusOr<TrackerPtr> restored = OnDisk();
  EXPECT_EQ(StatusOfTracker(restored).submissions(), 2540U);
  EXPECT_EQ(Feed(**restored, 6000, 20), unbroken);
}

TEST_F(TrackerRegistryTest, AFailedSaveIsMadeGoodByTheNext) {
  Server server(path_);
  const TrackerPtr live = server.trackers.Open("t", "m").value();
  Tamper("CREATE TRIGGER fail AFTER INSERT ON journals BEGIN SELECT RAISE(ABORT, 'no'); END");
  Feed(*live, 0, 10);
  EXPECT_FALSE(server.trackers.Save(*live).ok());
  Tamper("DROP TRIGGER fail");
  Feed(*live, 10, 10);
  ASSERT_OK(server.trackers.Save(*live));
  EXPECT_EQ(StatusOfTracker(OnDisk()).submissions(), 20U);
}

TEST_F(TrackerRegistryTest, ItsModelCannotBeDeletedUntilItMoves) {
  Server server(path_);
  Feed(*server.trackers.Open("t", "m").value(), 0, 10);
  ASSERT_OK(server.models.Add("m", ToyModel(2)));
  EXPECT_TRUE(IsError(server.models.Delete("m", 1).status(), StatusCode::kFailedPrecondition,
                      "m@1 is in use by tracker \"t\""));
  ASSERT_OK(server.trackers.Move("t", "m"));
  EXPECT_OK(server.models.Delete("m", 1));
  EXPECT_EQ(StatusOfTracker(OnDisk()).submissions(), 10U);
}

TEST_F(TrackerRegistryTest, ADeletedTrackerIsNotSavedBackByItsStream) {
  Server server(path_);
  const TrackerPtr live = server.trackers.Open("t", "m").value();
  Feed(*live, 0, 1);
  ASSERT_OK(server.trackers.Delete("t"));
  v1::WatchResponse response;
  EXPECT_TRUE(IsError(live->Feed({}, response), StatusCode::kNotFound, "was deleted"));
  EXPECT_OK(server.trackers.Save(*live));
  EXPECT_TRUE(absl::IsNotFound(OnDisk().status()));
}

TEST_F(TrackerRegistryTest, AGapInTheJournalIsDamage) {
  for (int round = 0; round < 2; ++round) {
    Server server(path_);
    Feed(*server.trackers.Open("t", "m").value(), round, 1);
  }
  Tamper("DELETE FROM journals WHERE position = 1");
  Server server(path_);
  EXPECT_EQ(server.trackers.Preload().value().size(), 1U);
  EXPECT_TRUE(IsError(server.trackers.Open("t", "m").status(), StatusCode::kDataLoss, "damaged"));
  EXPECT_OK(server.trackers.Delete("t"));
}

TEST_F(TrackerRegistryTest, OneProcessAtATimeChangesATracker) {
  Server first(path_);
  Server second(path_);
  ASSERT_OK(first.trackers.Open("t", "m"));
  for (const Status& status :
       {second.trackers.Open("t", "m").status(), second.trackers.Delete("t")}) {
    EXPECT_TRUE(IsError(status, StatusCode::kFailedPrecondition, "in use by another"));
  }
  EXPECT_OK(second.trackers.Open("u", "m"));
  EXPECT_TRUE(absl::IsResourceExhausted(second.trackers.Open("v", "m").status()));
}

TEST_F(TrackerRegistryTest, AnUnnamedTrackerGivesItsPlaceBack) {
  Server server(path_);
  const TrackerPtr kept = server.trackers.NewUnnamed("m").value();
  TrackerPtr dropped = server.trackers.NewUnnamed("m").value();
  EXPECT_TRUE(absl::IsResourceExhausted(server.trackers.NewUnnamed("m").status()));
  dropped.reset();
  EXPECT_OK(server.trackers.NewUnnamed("m"));
}

TEST_F(TrackerRegistryTest, ThreadsThatFeedReadMoveAndSaveLoseNoEvent) {
  std::string last_status;
  {
    Server server(path_, std::chrono::milliseconds(1));
    RunTogether(4, [&](int thread) {
      const StatusOr<TrackerPtr> tracker = server.trackers.Open("t", "m");
      ASSERT_OK(tracker);
      for (int job = 0; job < 200; ++job) {
        if (thread < 2) Feed(**tracker, job, 1, std::to_string(thread) + "-");
        if (thread == 2) StatusOfTracker(server.trackers.Find("t"));
      }
      if (thread == 3) {
        EXPECT_OK(server.trackers.Move("t", "m"));
      }
    });
    const v1::TrackerStatus status = StatusOfTracker(server.trackers.Find("t"));
    EXPECT_EQ(status.events() + status.ignored_events(), 800U);
    last_status = status.SerializeAsString();
  }
  EXPECT_EQ(StatusOfTracker(OnDisk()).SerializeAsString(), last_status);
}

}  // namespace
}  // namespace jobcast
