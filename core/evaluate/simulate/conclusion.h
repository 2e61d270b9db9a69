#pragma once

// What a sweep's rows come to.

#include <functional>
#include <string>

#include "jobcast/v1/simulation.pb.h"

namespace jobcast {

// Whether the mean waits of two rows, by their indices, differ by no more than the noise.
using WithinNoise = std::function<bool(int row, int baseline)>;

// One sentence. It compares the rows of the last demand with the first of them. A row that leaves
// more work undone than that one is never called the best.
std::string ConclusionOf(const v1::Simulation& answer, const WithinNoise& within_noise);

}  // namespace jobcast
