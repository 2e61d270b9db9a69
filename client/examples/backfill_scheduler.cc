// An EASY backfilling scheduler that plans with jobcast's forecasts in place of the users'
// requests. It never waits for the server beyond a deadline: without a forecast, it plans with the
// request.
//
//   jobcast convert site.log | backfill_scheduler SERVER MODEL TRACKER PROCS [DEADLINE_MS]
//
// The cluster is simulated, and runs the jobs of the SWF on standard input.

#include <jobcast/jobcast.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <future>
#include <iostream>
#include <limits>
#include <list>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

namespace {

namespace v1 = jobcast::v1;
using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

// Tells a named tracker what happens, and asks it for runtimes.
class Forecaster {
 public:
  Forecaster(jobcast::client::Client client, const std::string& model, const std::string& tracker,
             milliseconds deadline)
      : client_(std::move(client)), deadline_(deadline) {
    request_.set_model(model);
    request_.set_tracker(tracker);
    Exchange(10 * deadline + milliseconds(1000));  // A new tracker is slower to make than to ask.
  }
  ~Forecaster() { Exchange(deadline_); }

  // The event goes out with the next submission.
  v1::Event& Tell(v1::Event::Kind kind, int64_t id, int64_t time) {
    if (request_.events_size() == kMostKeptEvents)
      request_.mutable_events()->DeleteSubrange(0, kMostKeptEvents / 2);
    v1::Event& event = *request_.add_events();
    event.set_kind(kind);
    event.set_id(std::to_string(id));
    event.set_time(time);
    return event;
  }

  // The forecast for the submission that was told last.
  std::optional<v1::RuntimeForecast> Ask(int64_t id) {
    if (!Exchange(deadline_) || response_.forecasts().empty()) return std::nullopt;
    const v1::Forecast& last = *response_.forecasts().rbegin();
    return last.id() == std::to_string(id) ? std::optional(last.runtime()) : std::nullopt;
  }

 private:
  static constexpr int kMostKeptEvents = 4096;  // What one request may hold.

  // Events are kept until they are answered. Sending one twice is safe: the tracker counts it once.
  bool Exchange(milliseconds deadline) {
    if (Clock::now() < next_try_) return false;
    if (!stream_) stream_ = client_.Watch();
    auto answered = std::async(std::launch::async, [this] {
      return stream_->Write(request_) && stream_->Read(response_);
    });
    const bool in_time = answered.wait_for(deadline) == std::future_status::ready;
    if (!in_time) stream_->Cancel();
    if (answered.get() && in_time) {
      request_.clear_events();
      return true;
    }
    std::cerr << "no forecasts for now: "
              << (in_time ? stream_->Finish().message() : "past the deadline") << '\n';
    stream_.reset();
    next_try_ = Clock::now() + std::chrono::seconds(1);
    return false;
  }

  jobcast::client::Client client_;
  milliseconds deadline_;
  std::unique_ptr<jobcast::client::WatchStream> stream_;
  Clock::time_point next_try_;
  v1::WatchRequest request_;
  v1::WatchResponse response_;
};

struct Job {
  int64_t id, submit_time, runtime_s, size, requested_s, user;
  int64_t estimate_s = 0;
  int64_t start_time = 0;
};

class Scheduler {
 public:
  Scheduler(int64_t procs, Forecaster& forecaster) : free_procs_(procs), forecaster_(forecaster) {}

  void Submit(Job job) {
    RunUntil(job.submit_time);
    v1::Event& event = forecaster_.Tell(v1::Event::KIND_SUBMIT, job.id, job.submit_time);
    event.set_size(job.size);
    if (job.requested_s > 0) event.set_requested_s(job.requested_s);
    if (job.user >= 0) event.set_user(std::to_string(job.user));
    const std::optional<v1::RuntimeForecast> forecast = forecaster_.Ask(job.id);
    forecasts_ += forecast ? 1 : 0;
    job.estimate_s = forecast ? forecast->point_s() : Limit(job);
    waiting_.push_back(job);
    Schedule(job.submit_time);
  }

  void RunUntil(int64_t time) {
    while (!running_.empty() && running_.begin()->first <= time) {
      const auto [now, job] = *running_.begin();
      running_.erase(running_.begin());
      free_procs_ += job.size;
      forecaster_.Tell(v1::Event::KIND_FINISH, job.id, now).set_runtime_s(job.runtime_s);
      Schedule(now);
    }
  }

  void PrintSummary() const {
    std::cout << started_ << " jobs, " << forecasts_ << " planned with a forecast, mean wait "
              << waits_s_ / std::max<int64_t>(started_, 1) << " s\n";
  }

 private:
  static int64_t Limit(const Job& job) { return job.requested_s > 0 ? job.requested_s : 86'400; }

  // When `size` processors should be free, and how many more will be.
  std::pair<int64_t, int64_t> Reserve(int64_t size, int64_t now) const {
    std::multimap<int64_t, int64_t> expected_ends;
    for (const auto& [end_time, job] : running_) {
      // A forecast is no promise: a job that outlives it runs on, up to its request.
      const bool outlived = job.start_time + job.estimate_s <= now;
      expected_ends.emplace(job.start_time + (outlived ? Limit(job) : job.estimate_s), job.size);
    }
    std::pair<int64_t, int64_t> reservation(now, free_procs_ - size);
    for (auto end = expected_ends.begin(); reservation.second < 0; ++end) {
      reservation = {end->first, reservation.second + end->second};
    }
    return reservation;
  }

  void Schedule(int64_t now) {
    while (!waiting_.empty() && waiting_.front().size <= free_procs_) Start(waiting_.begin(), now);
    if (waiting_.empty()) return;
    auto [reserved_time, extra_procs] = Reserve(waiting_.front().size, now);
    for (auto next = waiting_.begin(); next != waiting_.end();) {
      const auto job = next++;
      const bool ends_in_time = now + job->estimate_s <= reserved_time;
      if (job->size > free_procs_ || (!ends_in_time && job->size > extra_procs)) continue;
      if (!ends_in_time) extra_procs -= job->size;
      Start(job, now);
    }
  }

  void Start(std::list<Job>::iterator job, int64_t now) {
    job->start_time = now;
    free_procs_ -= job->size;
    waits_s_ += now - job->submit_time;
    ++started_;
    running_.emplace(now + job->runtime_s, *job);
    waiting_.erase(job);
  }

  int64_t free_procs_;
  Forecaster& forecaster_;
  std::list<Job> waiting_;
  std::multimap<int64_t, Job> running_;  // By their real ends, which planning does not look at.
  int64_t started_ = 0, forecasts_ = 0, waits_s_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  const int64_t procs = argc == 5 || argc == 6 ? std::atoll(argv[4]) : 0;
  if (procs < 1) {
    std::cerr << "usage: backfill_scheduler SERVER MODEL TRACKER PROCS [DEADLINE_MS] < jobs.swf\n";
    return 2;
  }
  const auto client = jobcast::client::Client::Connect({.server = argv[1]});
  if (!client.ok()) {
    std::cerr << client.status().message() << '\n';
    return 1;
  }
  Forecaster forecaster(*client, argv[2], argv[3],
                        milliseconds(argc == 6 ? std::atoll(argv[5]) : 50));
  Scheduler scheduler(procs, forecaster);

  const std::string start_header = "; UnixStartTime:";
  int64_t start_time = 0;
  for (std::string line; std::getline(std::cin, line);) {
    if (line.starts_with(start_header)) start_time = std::atoll(&line[start_header.size()]);
    if (line.empty() || line[0] == ';') continue;
    std::istringstream row(line);
    std::array<int64_t, 12> field{};
    for (int64_t& value : field) row >> value;
    if (!row || field[3] < 0 || field[4] < 1 || field[4] > procs) {
      std::cerr << "not a job for " << procs << " processors: " << line << '\n';
      return 1;
    }
    scheduler.Submit({field[0], start_time + field[1], field[3], field[4], field[8], field[11]});
  }
  scheduler.RunUntil(std::numeric_limits<int64_t>::max());
  scheduler.PrintSummary();
}
