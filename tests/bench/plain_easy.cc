// The baseline for `simulate`: EASY backfilling as one would write it, on one thread, with a walk
// through the queue and the running jobs at each event. It reads generated SWF, and prints the jobs
// a second, without the reading, and their mean wait.
//
//   jobcast_bench_plain_easy PROCS JOBS.swf

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

namespace {

struct Job {
  int64_t submit_s = 0;
  int64_t runtime_s = 0;
  int64_t size = 0;
  int64_t estimate_s = 0;
  int64_t start_s = -1;
};

std::vector<Job> ReadJobs(std::ifstream file) {
  std::vector<Job> jobs;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(';')) continue;
    Job& job = jobs.emplace_back();
    double other = 0;
    std::istringstream(line) >> other >> job.submit_s >> other >> job.runtime_s >> job.size >>
        other >> other >> other >> job.estimate_s;
    job.runtime_s = std::max<int64_t>(job.runtime_s, 1);
    job.estimate_s = std::max(job.estimate_s, job.runtime_s);
  }
  return jobs;
}

struct Cluster {
  int64_t free = 0;
  int64_t now_s = 0;
  std::vector<Job*> queue;
  std::vector<Job*> running;

  void Start(Job* job) {
    job->start_s = now_s;
    free -= job->size;
    running.push_back(job);
  }

  void Schedule() {
    auto next = queue.begin();
    for (; next != queue.end() && (*next)->size <= free; ++next) Start(*next);
    if (next != queue.end()) {
      const auto expected_end_s = [](const Job* job) { return job->start_s + job->estimate_s; };
      std::ranges::sort(running, {}, expected_end_s);
      int64_t extra = free - (*next)->size;
      int64_t shadow_s = 0;
      for (const Job* job : running) {
        if (extra >= 0 && expected_end_s(job) > shadow_s) break;
        extra += job->size;
        shadow_s = expected_end_s(job);
      }
      for (++next; next != queue.end(); ++next) {
        const int64_t held_then = now_s + (*next)->estimate_s > shadow_s ? (*next)->size : 0;
        if ((*next)->size > free || held_then > extra) continue;
        extra -= held_then;
        Start(*next);
      }
    }
    std::erase_if(queue, [](const Job* job) { return job->start_s >= 0; });
  }

  void Run(std::vector<Job>& jobs) {
    for (auto next = jobs.begin(); next != jobs.end() || !queue.empty(); Schedule()) {
      now_s = next != jobs.end() ? next->submit_s : INT64_MAX;
      for (const Job* job : running) now_s = std::min(now_s, job->start_s + job->runtime_s);
      std::erase_if(running, [&](const Job* job) {
        const bool ended = job->start_s + job->runtime_s == now_s;
        free += ended ? job->size : 0;
        return ended;
      });
      for (; next != jobs.end() && next->submit_s == now_s; ++next) queue.push_back(&*next);
    }
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  std::vector<Job> jobs = ReadJobs(std::ifstream(argv[2]));
  const auto begin = std::chrono::steady_clock::now();
  Cluster{.free = std::atol(argv[1])}.Run(jobs);
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - begin;
  double waits_s = 0;
  for (const Job& job : jobs) waits_s += static_cast<double>(job.start_s - job.submit_s);
  const auto count = static_cast<double>(jobs.size());
  std::printf("%f %f\n", count / time.count(), waits_s / count);
}
