#include "core/models/families/lublin/lublin_parameters.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "core/models/families/lublin/log_gamma.h"
#include "jobcast/v1/lublin.pb.h"

namespace jobcast {
namespace {

struct PublishedType {
  std::array<double, 6> sizes;     // Serial, power of two, low, middle, high, low stage.
  std::array<double, 6> runtimes;  // a1, b1, a2, b2, pa, pb.
  std::array<double, 5> arrivals;  // aarr, barr, anum, bnum, ARAR.
};

constexpr PublishedType kWhole = {{0.244, 0.576, 0.8, 4.5, 7, 0.86},
                                  {4.2, 0.94, 312, 0.03, -0.0054, 0.78},
                                  {10.2303, 0.4871, 8.1737, 3.9631, 1.0225}};
constexpr PublishedType kBatch = {{0.2927, 0.6686, 1.2, 5, 7, 0.875},
                                  {6.57, 0.823, 639.1, 0.0156, -0.003, 0.6986},
                                  {6.0415, 0.8531, 6.1271, 5.2740, 1.0519}};
constexpr PublishedType kInteractive = {{0.1541, 0.625, 1, 3, 5.5, 0.705},
                                        {3.8351, 0.6605, 7.073, 0.6856, -0.0118, 0.9156},
                                        {6.5510, 0.6621, 8.9186, 3.6680, 0.9797}};
constexpr double kRuntimeCap = 12;
constexpr double kGapCap = 13;

void Fill(const PublishedType& published, v1::LublinJobType& type) {
  const auto [serial, power_of_two, low, middle, high, low_stage] = published.sizes;
  v1::LublinSizes& sizes = *type.mutable_sizes();
  sizes.set_serial_share(serial);
  sizes.set_power_of_two_share(power_of_two);
  sizes.set_low(low);
  sizes.set_middle(middle);
  sizes.set_high(high);
  sizes.set_low_stage_share(low_stage);

  const auto [a1, b1, a2, b2, pa, pb] = published.runtimes;
  v1::LublinRuntimes& runtimes = *type.mutable_runtimes();
  Store({a1, b1}, *runtimes.mutable_first());
  Store({a2, b2}, *runtimes.mutable_second());
  runtimes.set_pa(pa);
  runtimes.set_pb(pb);
  runtimes.set_cap(kRuntimeCap);

  const auto [aarr, barr, anum, bnum, arar] = published.arrivals;
  v1::LublinArrivals& arrivals = *type.mutable_arrivals();
  Store({aarr, barr}, *arrivals.mutable_gap());
  Store({anum, bnum}, *arrivals.mutable_cycle());
  arrivals.set_arar(arar);
  arrivals.set_cap(kGapCap);
}

using Row = std::pair<std::string_view, std::optional<double>>;
using Rows = std::vector<Row>;

std::optional<double> If(bool present, double value) {
  return present ? std::optional(value) : std::nullopt;
}

// The rows that runtimes and arrivals both end with.
template <typename Times>
Rows WithCommonRows(Rows rows, const Times& times) {
  rows.insert(rows.end(), {{"cap", times.cap()},
                           {"share of zeros", If(times.zero_share() > 0, times.zero_share())},
                           {"factor", If(times.has_correction(), times.correction().factor())},
                           {"most (s)", If(times.has_correction(), times.correction().most_s())},
                           {"KS", If(times.has_ks(), times.ks())}});
  return rows;
}

Rows SizeRows(const v1::LublinJobType& type) {
  const v1::LublinSizes& sizes = type.sizes();
  return {{"serial", sizes.serial_share()},
          {"power of two", sizes.power_of_two_share()},
          {"low", sizes.low()},
          {"middle", sizes.middle()},
          {"high", sizes.high()},
          {"P(low stage)", sizes.low_stage_share()},
          {"KS", If(sizes.has_ks(), sizes.ks())}};
}

Rows RuntimeRows(const v1::LublinJobType& type) {
  const v1::LublinRuntimes& runtimes = type.runtimes();
  return WithCommonRows({{"a1 (shape)", runtimes.first().shape()},
                         {"b1 (scale)", runtimes.first().scale()},
                         {"a2 (shape)", runtimes.second().shape()},
                         {"b2 (scale)", runtimes.second().scale()},
                         {"pa", runtimes.pa()},
                         {"pb", runtimes.pb()}},
                        runtimes);
}

Rows ArrivalRows(const v1::LublinJobType& type) {
  const v1::LublinArrivals& arrivals = type.arrivals();
  return WithCommonRows(
      {{"aarr (shape)", arrivals.gap().shape()},
       {"barr (scale)", arrivals.gap().scale()},
       {"ARAR", arrivals.arar()},
       {"anum (cycle shape)", If(arrivals.has_cycle(), arrivals.cycle().shape())},
       {"bnum (cycle scale)", If(arrivals.has_cycle(), arrivals.cycle().scale())}},
      arrivals);
}

// Leaves out the rows that no type has.
ParameterTable TableOf(std::string title, const v1::LublinModel& model,
                       Rows (*rows_of)(const v1::LublinJobType&)) {
  ParameterTable table{.title = std::move(title), .columns = TypeNames(model)};
  table.columns.insert(table.columns.begin(), "parameter");
  std::vector<Rows> types;
  for (const v1::LublinJobType& type : model.types()) types.push_back(rows_of(type));
  for (size_t row = 0; row < types.front().size(); ++row) {
    if (!types.front()[row].second && !types.back()[row].second) continue;
    auto& cells = table.rows.emplace_back(1, std::string(types.front()[row].first));
    for (const Rows& rows : types) {
      const std::optional<double>& value = rows[row].second;
      cells.push_back(value ? ParameterTable::Cell(*value) : ParameterTable::Cell("-"));
    }
  }
  return table;
}

}  // namespace

void FillLublin99(v1::LublinModel& model) {
  Fill(kInteractive, *model.add_types());
  Fill(kBatch, *model.add_types());
}

void FillLublin99Whole(v1::LublinModel& model) { Fill(kWhole, *model.add_types()); }

std::vector<std::string> TypeNames(const v1::LublinModel& model) {
  if (model.types_size() == 1) return {"whole"};
  return {"interactive", "batch"};
}

std::vector<ParameterTable> LublinTables(const v1::LublinModel& model) {
  const bool work = model.types(0).runtimes().total_work();
  return {TableOf("log2 size: two-stage uniform", model, SizeRows),
          TableOf(work ? "ln work: hyper-gamma" : "ln runtime: hyper-gamma", model, RuntimeRows),
          TableOf("ln gap and daily cycle: gammas", model, ArrivalRows)};
}

}  // namespace jobcast
