#include <absl/container/flat_hash_set.h>

#include <algorithm>

#include "core/base/json_string.h"
#include "core/trace/writers/pen.h"
#include "core/trace/writers/writers.h"

namespace jobcast {
namespace {

// Jobs come first and profiles last, so that nothing but the set of runtimes is held.
class BatsimWriter final : public Writer {
 public:
  explicit BatsimWriter(std::string_view profile_type) : profile_type_(profile_type) {}

  std::string_view Begin(const WorkloadHeader& header) override {
    text_ = fmt::format(
        "{{\n\"description\":{},\n\"start_time\":{},\n\"time_zone\":{},\n\"nb_res\":{},\n\"jobs\":"
        "[",
        JsonString(header.origin), header.start_time, JsonString(header.time_zone), header.procs);
    return text_;
  }

  std::string_view Write(const JobColumns& jobs) override {
    constexpr size_t kLongestJob = 64 + 5 * Pen::kLongestNumber;
    Pen pen(text_, jobs.submit_s.size() * kLongestJob);
    for (size_t i = 0; i < jobs.submit_s.size(); ++i) {
      if (written_ > 0) pen.Text(",");
      pen.Text("\n{\"id\":").Number(++written_).Text(",\"subtime\":").Number(jobs.submit_s[i]);
      pen.Text(",\"res\":").Number(jobs.size[i]);
      if (const uint32_t requested_s = ValueAt(jobs.requested_s, i);
          requested_s != kUnknown && requested_s > 0) {
        pen.Text(",\"walltime\":").Number(requested_s);
      }
      pen.Text(",\"profile\":\"").Number(jobs.runtime_s[i]).Text("\"}");
      runtimes_s_.insert(jobs.runtime_s[i]);
    }
    return pen.written();
  }

  std::string_view End() override {
    std::vector<uint32_t> sorted(runtimes_s_.begin(), runtimes_s_.end());
    std::ranges::sort(sorted);
    text_ = "\n],\n\"profiles\":{";
    for (const uint32_t runtime_s : sorted) {
      // Batsim refuses a delay of 0.
      text_ += fmt::format("{}\n\"{}\":{{\"type\":\"{}\",\"delay\":{}}}",
                           runtime_s == sorted.front() ? "" : ",", runtime_s, profile_type_,
                           runtime_s == 0 ? "0.001" : std::to_string(runtime_s));
    }
    return text_ += "\n}\n}\n";
  }

 private:
  const std::string_view profile_type_;
  std::string text_;
  uint64_t written_ = 0;
  absl::flat_hash_set<uint32_t> runtimes_s_;
};

}  // namespace

std::unique_ptr<Writer> NewBatsim4Writer() { return std::make_unique<BatsimWriter>("delay"); }

std::unique_ptr<Writer> NewBatsim5Writer() {
  return std::make_unique<BatsimWriter>("DelayProfile");
}

}  // namespace jobcast
