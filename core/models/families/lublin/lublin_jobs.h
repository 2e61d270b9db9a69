#pragma once

// The sizes and runtimes of Lublin and Feitelson's model. Parameters pass their Check first.

#include <cstdint>
#include <vector>

#include "core/models/families/renewal/renewal_model.h"
#include "core/models/family.h"

namespace jobcast {
namespace v1 {
class LublinRuntimes;
class LublinSizes;
}  // namespace v1

Status CheckSizes(const v1::LublinSizes& sizes);
// The exact distribution of sizes. One that rounds up beyond the machine becomes `procs`.
std::vector<SizeRange> TabulateSizes(const v1::LublinSizes& sizes, uint32_t procs);
// The serial share and `high` are the log's own; the rest maximises the likelihood of its sizes.
void FitSizes(const Trace& jobs, v1::LublinSizes& sizes);
// The paper's rule for another machine: `high` and `middle` move with log2 of its size.
void ResizeSizes(uint32_t from_procs, uint32_t to_procs, v1::LublinSizes& sizes);

Status CheckRuntimes(const v1::LublinRuntimes& runtimes);
StreamJobs TabulateJobs(std::vector<SizeRange> sizes, const v1::LublinRuntimes& runtimes);
// The two gammas by EM, then pa and pb by regression over groups of sizes. Of the runtimes, or of
// the work if `runtimes` has total_work set. Returns whether EM collapsed.
bool FitRuntimes(const Trace& jobs, v1::LublinRuntimes& runtimes);
// Gives the model the mean runtime of `jobs`.
void CorrectLublinRuntimes(const Trace& jobs, const std::vector<SizeRange>& sizes,
                           v1::LublinRuntimes& runtimes);

}  // namespace jobcast
