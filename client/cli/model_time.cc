#include "client/cli/model_time.h"

#include <absl/strings/numbers.h>
#include <absl/time/clock.h>
#include <absl/time/time.h>

#include "core/base/text.h"
#include "core/trace/calendar.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {

Status ParseValue(const std::string& text, ModelTime& value) {
  if (text == "now") value.moment.time = absl::ToUnixSeconds(absl::Now());
  if (text == "now" || absl::SimpleAtoi(text, &value.moment.time)) return OkStatus();
  for (const char* clock : {"", "T%H:%M", " %H:%M", "T%H:%M:%S", " %H:%M:%S"}) {
    for (const bool is_local : {true, false}) {
      absl::Time time;
      if (absl::ParseTime(fmt::format("%E4Y-%m-%d{}{}", clock, is_local ? "" : "%Ez"), text, &time,
                          nullptr)) {
        value.moment = {absl::ToUnixSeconds(time), is_local};
        return OkStatus();
      }
    }
  }
  return InvalidArgument(
      "{} is not Unix seconds, \"now\", or a date such as 2025-03-01 or 2025-03-01T09:30",
      Quoted(text));
}

StatusOr<int64_t> ModelTime::Resolve(const client::Client& client, const std::string& model) const {
  if (!moment.is_local) return moment.time;
  ASSIGN_OR_RETURN(const v1::ModelInfo info, client.GetModel(model));
  ASSIGN_OR_RETURN(const Calendar calendar, Calendar::ForZone(info.time_zone()));
  return calendar.UnixTime(moment.time);
}

}  // namespace jobcast
