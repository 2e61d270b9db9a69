// A SimGrid simulation of a cluster that runs jobs first come, first served. It draws the jobs from
// a jobcastd as the simulation needs them.
//
//   simgrid_cluster HOST:PORT MODEL JOBS

#include <jobcast/jobcast.h>

#include <cstdlib>
#include <iostream>
#include <simgrid/s4u.hpp>
#include <string>
#include <vector>

namespace {

namespace s4u = simgrid::s4u;

constexpr double kFlopsPerS = 1e9;

class Cluster {
 public:
  explicit Cluster(uint32_t procs) : freed_(s4u::Semaphore::create(procs)) {
    s4u::NetZone* zone = s4u::create_full_zone("cluster");
    front_ = zone->create_host("front", kFlopsPerS)->seal();
    for (uint32_t i = 0; i < procs; ++i) {
      idle_.push_back(zone->create_host(std::to_string(i), kFlopsPerS)->seal());
    }
    zone->seal();
  }

  s4u::Host* front() const { return front_; }

  // Waits for the processors, and starts one process of the job on each.
  void Start(uint32_t size, uint32_t runtime_s) {
    for (uint32_t i = 0; i < size; ++i) freed_->acquire();
    for (uint32_t i = 0; i < size; ++i) {
      s4u::Host* host = idle_.back();
      idle_.pop_back();
      s4u::Actor::create("process", host, [this, host, runtime_s] {
        s4u::this_actor::execute(runtime_s * kFlopsPerS);
        idle_.push_back(host);
        freed_->release();
      });
    }
  }

 private:
  s4u::Host* front_ = nullptr;
  std::vector<s4u::Host*> idle_;
  s4u::SemaphorePtr freed_;
};

absl::Status Schedule(jobcast::client::JobReader& jobs, Cluster& cluster) {
  double wait_s = 0;
  int count = 0;
  while (true) {
    const absl::StatusOr<const jobcast::v1::JobBatch*> next = jobs.Next();
    if (!next.ok()) return next.status();
    if (*next == nullptr) break;
    const jobcast::v1::JobBatch& batch = **next;
    for (int i = 0; i < batch.size_size(); ++i, ++count) {
      const auto submit_s = static_cast<double>(batch.submit_s(i));
      s4u::this_actor::sleep_until(submit_s);
      cluster.Start(batch.size(i), batch.runtime_s(i));
      wait_s += s4u::Engine::get_clock() - submit_s;
    }
  }
  std::cout << count << " jobs, mean wait " << wait_s / count << " s\n";
  return absl::OkStatus();
}

absl::Status Simulate(s4u::Engine& engine, const std::string& server, const std::string& model,
                      uint64_t count) {
  jobcast::client::ConnectOptions options;
  options.server = server;
  const auto client = jobcast::client::Client::Connect(options);
  if (!client.ok()) return client.status();
  jobcast::v1::GenerateRequest request;
  request.set_model(model);
  request.mutable_options()->set_jobs(count);
  request.mutable_options()->set_seed(1);
  const auto jobs = client->Generate(request);
  if (!jobs.ok()) return jobs.status();

  Cluster cluster((*jobs)->header().options().procs());
  absl::Status outcome;
  s4u::Actor::create("scheduler", cluster.front(), [&] { outcome = Schedule(**jobs, cluster); });
  engine.run();
  return outcome;
}

}  // namespace

int main(int argc, char** argv) {
  s4u::Engine engine(&argc, argv);
  const uint64_t count = argc == 4 ? std::strtoull(argv[3], nullptr, 10) : 0;
  if (count == 0) {
    std::cerr << "Usage: simgrid_cluster HOST:PORT MODEL JOBS\n";
    return 2;
  }
  const absl::Status outcome = Simulate(engine, argv[1], argv[2], count);
  if (!outcome.ok()) std::cerr << outcome << '\n';
  return outcome.ok() ? 0 : 1;
}
