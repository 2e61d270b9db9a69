#include "core/models/families/jann/jann_parameters.h"

#include <array>
#include <string>
#include <utility>

#include "core/models/families/renewal/group_streams.h"
#include "jobcast/v1/jann.pb.h"

namespace jobcast {
namespace {

struct HyperErlang {
  double lambda1;  // The slow branch's rate, per second.
  double lambda2;
  double order;
  double p1;
  double e4_percent;
};

struct PublishedClass {
  SizeClass sizes;
  double percent_of_jobs;
  HyperErlang gap;
  HyperErlang cpu_time;
};

constexpr std::array<PublishedClass, 10> kPublished = {{
    {{1, 1}, 40.42, {1.43e-4, 2.05e-3, 1, 0.0856, 2}, {1.23e-4, 4.72e-3, 4, 0.460, 7}},
    {{2, 2}, 7.17, {3.31e-5, 9.94e-4, 1, 0.167, 5}, {8.04e-5, 1.02e-1, 7, 0.394, 6}},
    {{3, 4}, 11.97, {5.58e-5, 1.13e-3, 1, 0.155, 5}, {3.23e-5, 1.61e-2, 4, 0.251, 9}},
    {{5, 8}, 11.64, {7.37e-5, 1.88e-3, 1, 0.238, 9}, {1.17e-5, 9.18e-3, 1, 0.376, 9}},
    {{9, 16}, 13.61, {6.87e-5, 7.16e-4, 1, 0.130, 17}, {7.65e-6, 6.40e-4, 3, 0.287, 9}},
    {{17, 32}, 7.89, {4.08e-5, 4.98e-4, 1, 0.149, 12}, {2.80e-6, 2.51e-4, 1, 0.375, 10}},
    {{33, 64}, 4.91, {5.67e-5, 4.91e-3, 1, 0.479, 6}, {1.59e-6, 7.99e-5, 3, 0.278, 9}},
    {{65, 128}, 1.32, {3.33e-5, 6.07e-4, 2, 0.503, 3}, {1.19e-6, 3.99e-4, 6, 0.207, 7}},
    {{129, 256}, 0.64, {4.48e-6, 2.78e-4, 1, 0.278, 16}, {1.62e-5, 3.15e-3, 3, 0.148, 9}},
    {{257, 322}, 0.37, {1.69e-6, 1.99e-5, 1, 0.118, 17}, {5.18e-7, 4.51e-4, 6, 0.165, 5}},
}};

void Fill(const HyperErlang& published, v1::TimeMixture& stored) {
  StoreMixture(HyperGamma(HyperGamma::Shapes::kErlang,
                          {{published.p1, Gamma(published.order, 1 / published.lambda1)},
                           {1 - published.p1, Gamma(published.order, 1 / published.lambda2)}}),
               stored);
  stored.set_fourth_moment_error(published.e4_percent / 100);
}

ParameterTable TableOf(std::string title, const v1::JannModel& model,
                       const v1::TimeMixture& (v1::SizeGroup::*times_of)() const) {
  ParameterTable table{std::move(title),
                       {"pmin", "pmax", "λ1", "λ2", "n", "p1", "E4 %", "% of jobs"}};
  AddQualityColumns(table);
  for (const v1::SizeGroup& group : model.classes()) {
    const v1::TimeMixture& times = (group.*times_of)();
    const v1::TimeMixture::Branch& slow = *times.branches().rbegin();
    const bool drawn = times.zero_share() < 1;
    table.rows.push_back(
        {static_cast<double>(group.least_size()), static_cast<double>(group.most_size()),
         CellIf(drawn, slow.rate_per_s()),
         CellIf(times.branches_size() > 1, times.branches(0).rate_per_s()),
         CellIf(drawn, slow.shape()), CellIf(drawn, slow.share()),
         CellIf(times.has_fourth_moment_error(), 100 * times.fourth_moment_error()),
         100 * group.job_share()});
    AddQualityCells(times, table.rows.back());
  }
  return table;
}

}  // namespace

void FillJann97(v1::JannModel& model) {
  for (const PublishedClass& published : kPublished) {
    v1::SizeGroup& stored = *model.add_classes();
    stored.set_least_size(published.sizes.least);
    stored.set_most_size(published.sizes.most);
    stored.set_job_share(published.percent_of_jobs / 100);
    Fill(published.gap, *stored.mutable_gap());
    Fill(published.cpu_time, *stored.mutable_service());
  }
}

std::vector<ParameterTable> JannTables(const v1::JannModel& model) {
  const std::string service = model.scaled_wall_clock() ? "Scaled wall-clock time" : "CPU time";
  return {TableOf("Gaps: hyper-Erlang, rates per second", model, &v1::SizeGroup::gap),
          TableOf(service + ": hyper-Erlang, rates per second", model, &v1::SizeGroup::service)};
}

}  // namespace jobcast
