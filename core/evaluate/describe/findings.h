#pragma once

#include "core/trace/calendar.h"
#include "jobcast/v1/description.pb.h"

namespace jobcast {

// Words the findings and the omissions of a description whose figures are all in place, once for
// the terminal and the report. Dates are those of `calendar`.
void AddSentences(const Calendar& calendar, v1::Description& description);

}  // namespace jobcast
