#include "tests/core/trace/reading.h"

#include <absl/strings/str_replace.h>
#include <google/protobuf/text_format.h>

#include <algorithm>

#include "core/trace/collect/record.h"
#include "tests/core/trace/string_source.h"

namespace jobcast {

std::vector<std::string> Reading::Jobs() const {
  if (!status.ok()) return {MessageOf(status)};
  const auto number = [](uint32_t value) {
    return value == kUnknown ? "-" : std::to_string(value);
  };
  const auto name = [](uint32_t index, const std::vector<std::string>& names) {
    return index == kUnknown ? "-" : names[index];
  };
  std::vector<std::string> jobs;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    const Job job = trace.job(i);
    jobs.push_back(fmt::format("{} {} {} {} {} {} {} {}", job.submit_time - trace.submit_time[0],
                               number(job.wait_s), job.runtime_s, job.size, number(job.requested_s),
                               name(job.user, trace.user_names), name(job.queue, trace.queue_names),
                               job.state == JobState::kUnknown ? "-" : StateName(job.state)));
  }
  return jobs;
}

std::string Reading::Shapes() const {
  if (!status.ok()) return MessageOf(status);
  std::string shapes;
  for (size_t i = 0; i < trace.jobs(); ++i) {
    shapes += fmt::format("{}{}x{}", i == 0 ? "" : " ", trace.size[i], trace.runtime_s[i]);
  }
  return shapes;
}

uint64_t Reading::Count(const std::string& words) const {
  uint64_t count = 0;
  for (const auto* tallies : {&report.skipped(), &report.repaired()}) {
    for (const v1::ReadReport::Tally& tally : *tallies) {
      if (tally.reason().find(words) != std::string::npos) count += tally.count();
    }
  }
  return count;
}

bool Reading::Notes(const std::string& words) const {
  return std::any_of(report.notes().begin(), report.notes().end(), [&](const std::string& note) {
    return note.find(words) != std::string::npos;
  });
}

Reading ReadFiles(const std::vector<std::string>& files, const std::string& options,
                  const ReadLimits& limits, size_t chunk_bytes) {
  v1::ReadOptions parsed;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(options, &parsed));
  StringSource source({files.begin(), files.end()}, chunk_bytes);
  Progress progress;
  Reading reading;
  StatusOr<Trace> trace = ReadLog(source, parsed, limits, progress, reading.report);
  reading.status = trace.status();
  if (trace.ok()) reading.trace = *std::move(trace);
  return reading;
}

std::string Replaced(std::string text, const std::string& from, const std::string& to) {
  absl::StrReplaceAll({{from, to}}, &text);
  return text;
}

}  // namespace jobcast
