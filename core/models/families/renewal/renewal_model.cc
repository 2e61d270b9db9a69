#include "core/models/families/renewal/renewal_model.h"
#include "core/models/streams/job_buffer.h"

#include <algorithm>
#include <array>
#include <utility>

namespace jobcast {

std::vector<SizeRange> NarrowRanges(uint32_t least, uint32_t most) {
  std::vector<SizeRange> ranges;
  while (least <= most) {
    const uint32_t count = std::clamp(least / 128, 1U, most - least + 1);
    ranges.push_back({least, count, static_cast<double>(count)});
    least += count;
  }
  return ranges;
}

StreamJobs::Means StreamJobs::ExactMeans() const {
  const auto table_means = [&](double factor) {
    const double first = service.front().Mean(factor, correction.most_s, rounding);
    if (service.size() == 1) return std::pair(first, first);
    return std::pair(first, service.back().Mean(factor, correction.most_s, rounding));
  };
  const auto unscaled = table_means(correction.factor);
  Means sums;
  double total = 0;
  for (const SizeRange& range : sizes) {
    const auto [first, last] =
        service_size ? table_means(correction.factor * *service_size / range.MeanSize()) : unscaled;
    const double runtime_s = range.first_share * first + (1 - range.first_share) * last;
    sums.runtime_s += range.weight * runtime_s;
    sums.work_s += range.weight * runtime_s * range.MeanSize();
    total += range.weight;
  }
  return {sums.runtime_s / total, sums.work_s / total};
}

LongRun LongRun::Of(const std::vector<RenewalStream>& streams) {
  double jobs_per_s = 0;
  StreamJobs::Means per_s;
  for (const RenewalStream& stream : streams) {
    const double rate = 1 / stream.gaps.MeanS();
    const StreamJobs::Means means = stream.jobs.ExactMeans();
    jobs_per_s += rate;
    per_s.runtime_s += rate * means.runtime_s;
    per_s.work_s += rate * means.work_s;
  }
  return {1 / jobs_per_s, per_s.runtime_s / jobs_per_s, per_s.work_s / jobs_per_s};
}

// A stream, ready to be drawn from.
class RenewalModel::Source {
 public:
  explicit Source(RenewalStream stream) : stream_(std::move(stream)) {
    std::vector<double> weights;
    for (const SizeRange& range : stream_.jobs.sizes) {
      const double first_share = stream_.jobs.service.size() == 1 ? 1 : range.first_share;
      for (uint32_t table = 0; table < stream_.jobs.service.size(); ++table) {
        weights.push_back(range.weight * (table == 0 ? first_share : 1 - first_share));
        choices_.push_back({range.least, range.count, table});
      }
    }
    choice_table_ = AliasTable(weights);

    weights.clear();
    for (size_t bin = 0; bin < stream_.gaps.table.bins().size(); ++bin) {
      weights.push_back(stream_.gaps.table.probabilities()[bin] * MiddleGapS(bin));
    }
    covering_gaps_ = AliasTable(weights);
  }

  const WeeklyCycle& cycle() const { return stream_.cycle; }

  // A stream starts at a random moment of a gap, picked in proportion to its length. Starting at
  // an arrival would open every stream of bursty jobs with a burst.
  double DrawFirstGapS(Random& random) const {
    const uint32_t bin = covering_gaps_.Draw(static_cast<uint32_t>(random.Bits()));
    return MiddleGapS(bin) * random.Uniform();
  }

  // Uses the low 48 bits.
  double DrawGapS(uint64_t bits) const {
    return stream_.gaps.correction.Apply(stream_.gaps.table.Draw(bits, bits >> 32));
  }

  void DrawJob(Random& random, uint16_t more_bits, uint32_t& size, uint32_t& runtime_s) const {
    const StreamJobs& jobs = stream_.jobs;
    const uint64_t bits = random.Bits();
    const Choice& choice = choices_[choice_table_.Draw(bits)];
    uint32_t drawn = choice.least_size;
    if (choice.sizes > 1) drawn += random.Below(choice.sizes);
    double service_s = jobs.service[choice.service].Draw(bits >> 32, more_bits);
    if (jobs.service_size) service_s *= *jobs.service_size / drawn;
    size = drawn;
    runtime_s = static_cast<uint32_t>(jobs.correction.Apply(service_s) + jobs.rounding);
  }

 private:
  // A range of sizes and a service table, which one draw picks together.
  struct Choice {
    uint32_t least_size;
    uint32_t sizes;
    uint32_t service;
  };

  double MiddleGapS(size_t index) const {
    const TimeTable::Bin bin = stream_.gaps.table.bins()[index];
    return stream_.gaps.correction.Apply(bin.least_s + bin.width_s / 2.0);
  }

  RenewalStream stream_;
  std::vector<Choice> choices_;
  AliasTable choice_table_;
  AliasTable covering_gaps_;
};

class RenewalModel::Merger final : public Generator {
 public:
  Merger(const std::vector<Source>& sources, const StreamStart& start)
      : sources_(sources), gap_random_(start.seed, 0), job_random_(start.seed, 1) {
    for (const Source& source : sources_) {
      VirtualClock& clock = clocks_.emplace_back(source.cycle(), start.start_time);
      next_times_.push_back(clock.Advance(source.DrawFirstGapS(gap_random_)));
    }
  }

  void Fill(const JobBatch& batch) override {
    for (size_t begin = 0; begin < batch.jobs(); begin += kRunJobs) {
      FillRun(Part(batch, begin, std::min(kRunJobs, batch.jobs() - begin)));
    }
  }

  void Sync(Checkpoint& checkpoint) override {
    checkpoint.Position(gap_random_);
    checkpoint.Position(job_random_);
    for (size_t stream = 0; stream < clocks_.size(); ++stream) {
      clocks_[stream].Sync(checkpoint);
      next_times_[stream] = clocks_[stream].Advance(0);
    }
  }

 private:
  static constexpr size_t kRunJobs = 512;

  // Two passes, so that the jobs' draws do not wait on the clocks.
  void FillRun(const JobBatch& run) {
    std::array<uint32_t, kRunJobs> streams;
    std::array<uint16_t, kRunJobs> spare_bits;  // What each job's gap left of its random bits.
    const Source* sources = sources_.data();
    const std::span<int64_t> next_times = next_times_;
    for (size_t job = 0; job < run.jobs(); ++job) {
      uint32_t stream = 0;
      int64_t time = next_times[0];
      for (uint32_t other = 1; other < next_times.size(); ++other) {
        if (next_times[other] < time) {
          // A branch, even a mispredicted one, lets the next gap be drawn before this time is
          // known. This keeps the branch, which GCC 15 would replace with a conditional move.
          asm volatile("");
          stream = other;
          time = next_times[other];
        }
      }
      run.submit_time[job] = time;
      streams[job] = stream;
      const uint64_t bits = gap_random_.Bits();
      spare_bits[job] = bits >> 48;
      next_times[stream] = clocks_[stream].Advance(sources[stream].DrawGapS(bits));
    }
    std::copy_n(streams.begin(), run.queue.size(), run.queue.begin());
    for (size_t job = 0; job < run.jobs(); ++job) {
      sources[streams[job]].DrawJob(job_random_, spare_bits[job], run.size[job],
                                    run.runtime_s[job]);
    }
  }

  const std::vector<Source>& sources_;
  Random gap_random_;
  Random job_random_;
  std::vector<VirtualClock> clocks_;  // Each stands at its stream's next arrival.
  std::vector<int64_t> next_times_;
};

RenewalModel::RenewalModel(std::vector<RenewalStream> streams,
                           std::vector<ParameterTable> parameters,
                           std::vector<std::string> queue_names)
    : parameters_(std::move(parameters)), queue_names_(std::move(queue_names)) {
  for (RenewalStream& stream : streams) sources_.emplace_back(std::move(stream));
}

RenewalModel::~RenewalModel() = default;

std::unique_ptr<Generator> RenewalModel::NewGenerator(const StreamStart& start) const {
  return std::make_unique<Merger>(sources_, start);
}

}  // namespace jobcast
