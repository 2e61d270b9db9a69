#pragma once

#include <vector>

#include "core/base/status.h"
#include "core/models/family_model.h"
#include "core/models/parts/attributes/terms.h"

namespace jobcast {
namespace v1 {
class AttributesModel;
}

namespace attributes {

// Refuses any length, range or index that is wrong. Returns the places of the model's columns.
StatusOr<std::vector<Place>> Check(const v1::AttributesModel& stored, const FamilyColumns& family);

}  // namespace attributes
}  // namespace jobcast
