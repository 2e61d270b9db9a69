#pragma once

// What jann and hypergamma share: a stream for each group of sizes, whose gaps and service times
// are mixtures of gammas.

#include <optional>
#include <string>
#include <vector>

#include "core/models/families/renewal/renewal_model.h"
#include "core/models/families/renewal/size_groups.h"
#include "core/models/family.h"
#include "core/stats/distributions/hyper_gamma.h"

namespace jobcast {
namespace v1 {
class SizeGroup;
class TimeMixture;
}  // namespace v1

inline constexpr int kMostGroups = 100;

// Groups of at least 1% of the jobs. One whose jobs were all submitted at once has no gaps to fit:
// they are spread evenly over the log, with a warning.
std::vector<JobsOfSize> GroupsToFit(Fitting& fitting, ClassScheme scheme);

// "5-8", or "2".
std::string SizesText(uint32_t least, uint32_t most);

// Stores the group's bounds and its share of the trace.
void StoreGroup(const JobsOfSize& group, const Trace& trace, v1::SizeGroup& stored);
// Has sizes drawn as often as they occur, instead of uniformly.
void StoreSizes(const JobsOfSize& group, v1::SizeGroup& stored);
void StoreMixture(const HyperGamma& mixture, v1::TimeMixture& stored);
void StoreAllZero(v1::TimeMixture& stored);

// Gives the group's stream, tabulated from `stored`, the log's mean gap and mean runtime.
void CorrectGroup(const JobsOfSize& group, const Trace& trace, const RenewalStream& stream,
                  v1::SizeGroup& stored);

Status CheckGroup(const v1::SizeGroup& stored, uint32_t procs, int most_branches);
// `service_size` is that of StreamJobs.
RenewalStream TabulateGroup(const v1::SizeGroup& stored, std::optional<double> service_size,
                            const WeeklyCycle& cycle);

inline ParameterTable::Cell CellIf(bool present, double value) {
  return present ? ParameterTable::Cell(value) : ParameterTable::Cell("-");
}

// Appends the columns that tell a mixture's fit and correction, or a row's cells for them.
void AddQualityColumns(ParameterTable& table);
void AddQualityCells(const v1::TimeMixture& stored, std::vector<ParameterTable::Cell>& row);

}  // namespace jobcast
