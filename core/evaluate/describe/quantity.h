#pragma once

#include <cstdint>
#include <span>

#include "jobcast/v1/description.pb.h"

namespace jobcast {

// All that a description says of one column. `values` is in the order of submission, and not empty.
v1::Description::Quantity DescribeQuantity(std::span<const uint32_t> values);

}  // namespace jobcast
