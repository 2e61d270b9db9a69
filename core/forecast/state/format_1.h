// Format 1 of a saved tracker holds no names: only the contents of its sections, at version 1, in
// the order in which TrackerState::Transfer visits them. These are the names that it would have
// had.
#pragma once

#include <string_view>
#include <vector>

namespace jobcast::forecast {

bool Format1HasSection(std::string_view name);

// In their stored order; none for a table that it lacks.
std::vector<std::string_view> Format1Rows(std::string_view table_name);

}  // namespace jobcast::forecast
