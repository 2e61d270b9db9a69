#include "client/cli/flags/model_time.h"

#include <absl/time/clock.h>
#include <absl/time/time.h>

#include "core/trace/calendar.h"
#include "jobcast/v1/model_info.pb.h"

namespace jobcast {

Status ParseValue(const std::string& text, ModelTime& value) {
  if (text == "now") {
    value.timestamp = {absl::ToUnixSeconds(absl::Now())};
    return OkStatus();
  }
  ASSIGN_OR_RETURN(value.timestamp, ParseTimeOption(text));
  return OkStatus();
}

StatusOr<int64_t> ModelTime::Resolve(const client::Client& client, const std::string& model) const {
  if (!timestamp.is_local) return timestamp.time;
  ASSIGN_OR_RETURN(const v1::ModelInfo info, client.GetModel(model));
  ASSIGN_OR_RETURN(const Calendar calendar, Calendar::ForZone(info.time_zone()));
  return calendar.UnixTime(timestamp.time);
}

}  // namespace jobcast
