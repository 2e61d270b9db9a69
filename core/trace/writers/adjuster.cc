#include "core/trace/writers/adjuster.h"

#include <algorithm>

#include "core/base/range.h"
#include "core/base/text.h"
#include "jobcast/v1/write_options.pb.h"

namespace jobcast {
namespace {

class Adjuster final : public Writer {
 public:
  Adjuster(std::unique_ptr<Writer> writer, v1::WriteOptions options, ColumnSet left_out,
           std::string said)
      : writer_(std::move(writer)),
        options_(std::move(options)),
        left_out_(left_out),
        said_(std::move(said)) {}

  std::string_view Begin(const WorkloadHeader& given) override {
    WorkloadHeader header = given;
    header.origin += " with" + said_;
    if (left_out_.Has(JobColumn::queue)) header.queue_names.clear();
    if (options_.has_node_size()) header.nodes = NodesFor(header.procs);
    return writer_->Begin(header);
  }

  std::string_view Write(const JobColumns& given) override {
    JobColumns jobs = given;
    ForEachJobColumn([&]<typename Column>(Column) {
      if (left_out_.Has(Column::kId)) Column::In(jobs) = {};
    });
    // Replaces each of a column's values by change(value, job).
    const auto rewrite = [&](std::span<const uint32_t>& column, std::vector<uint32_t>& values,
                             const auto& change) {
      values.resize(jobs.submit_s.size());
      for (size_t i = 0; i < values.size(); ++i) values[i] = change(ValueAt(column, i), i);
      column = values;
    };
    const auto least_s = static_cast<uint32_t>(options_.least_runtime_s());
    const auto default_s = static_cast<uint32_t>(options_.default_request_s());
    if (least_s > 0) {
      rewrite(jobs.runtime_s, runtime_s_,
              [&](uint32_t runtime_s, size_t /*job*/) { return std::max(runtime_s, least_s); });
    }
    if (default_s > 0 || (least_s > 0 && !jobs.requested_s.empty())) {
      rewrite(jobs.requested_s, requested_s_, [&](uint32_t requested_s, size_t job) {
        if (requested_s != kUnknown) return std::max(requested_s, least_s);
        return default_s > 0 ? std::max(default_s, jobs.runtime_s[job]) : kUnknown;
      });
    }
    if (const uint64_t each_mib = options_.default_memory_mib(); each_mib > 0) {
      rewrite(jobs.memory_mib, memory_mib_, [&](uint32_t memory_mib, size_t job) -> uint32_t {
        if (memory_mib != kUnknown && memory_mib > 0) return memory_mib;
        return std::min<uint64_t>(each_mib * jobs.size[job], kLargestValue);
      });
    }
    if (options_.has_node_size()) {
      rewrite(jobs.nodes, nodes_, [&](uint32_t nodes, size_t job) {
        return nodes != kUnknown ? nodes : NodesFor(jobs.size[job]);
      });
    }
    return writer_->Write(jobs);
  }

  std::string_view End() override { return writer_->End(); }

 private:
  uint32_t NodesFor(uint32_t procs) const {
    return (procs + options_.node_size() - 1) / options_.node_size();
  }

  const std::unique_ptr<Writer> writer_;
  const v1::WriteOptions options_;
  const ColumnSet left_out_;
  const std::string said_;
  std::vector<uint32_t> runtime_s_, requested_s_, memory_mib_, nodes_;
};

StatusOr<JobColumn> OptionalColumnNamed(std::string_view name) {
  std::optional<JobColumn> found;
  std::vector<std::string> names;
  ForEachJobColumn([&]<typename Column>(Column) {
    if (Column::kKind == ColumnKind::kRequired) return;
    names.emplace_back(Column::kName);
    if (Column::kName == name) found = Column::kId;
  });
  if (found) return *found;
  return InvalidArgument("`without` {}: give {}", Quoted(name), ListOf(names));
}

}  // namespace

StatusOr<std::unique_ptr<Writer>> Adjusting(std::unique_ptr<Writer> writer,
                                            const v1::WriteOptions& options, OptionNames names) {
  std::string said;
  Status status;
  const auto take = [&](bool given, std::string_view option, uint64_t value, double least) {
    if (!given) return;
    status.Update(CheckRange(option, static_cast<double>(value), least, kLargestValue));
    said += fmt::format(" {} {}", option, value);
  };
  take(options.has_least_runtime_s(), "`least_runtime_s`", options.least_runtime_s(), 0);
  take(options.has_default_request_s(), "`default_request_s`", options.default_request_s(), 1);
  take(options.has_default_memory_mib(), "`default_memory_mib`", options.default_memory_mib(), 1);
  take(options.has_node_size(), "`node_size`", options.node_size(), 1);
  RETURN_IF_ERROR(status);
  ColumnSet left_out;
  for (const std::string& name : options.without()) {
    ASSIGN_OR_RETURN(const JobColumn column, OptionalColumnNamed(name));
    if (!left_out.Has(column)) said += " `without` " + name;
    left_out.Set(column, true);
  }
  if (options.has_speed_up()) said += fmt::format(" `speed_up` {}", options.speed_up());
  if (said.empty()) return writer;
  return std::make_unique<Adjuster>(std::move(writer), options, left_out, Respelled(said, names));
}

}  // namespace jobcast
