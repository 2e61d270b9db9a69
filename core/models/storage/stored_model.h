#pragma once

// Reaches a StoredModel's parameters by reflection, so that shared code names no family.

#include <string>

#include "core/base/status.h"

namespace google::protobuf {
class Message;
}

namespace jobcast {
namespace v1 {
class StoredModel;
}

// The name of the family whose parameters are set; empty if there are none.
std::string FamilyOf(const v1::StoredModel& stored);

// The parameters of a family in the table, made empty if they were not set.
google::protobuf::Message& ParametersOf(v1::StoredModel& stored, const std::string& family);

// Refuses a NaN or an infinity anywhere in `message`, naming the field.
Status CheckFinite(const google::protobuf::Message& message);

}  // namespace jobcast
