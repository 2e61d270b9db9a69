#pragma once

#include <memory>

#include "core/base/status.h"
#include "core/models/family.h"
#include "core/models/parts/attributes/attributes.h"

namespace jobcast {
namespace v1 {
class AttributesModel;
}

// Whether some job has nodes, GPUs, memory, an account or an application, or did not complete.
bool HasAttributes(const Trace& trace);

// Fits the attributes of a log that has them, for the jobs that `family` draws. It leaves the
// names of the accounts and applications in `fitting`. `copies_log` is the Family's.
Status FitAttributes(Fitting& fitting, const FamilyModel& family, bool copies_log,
                     v1::AttributesModel& stored);

// The same but for the shares of the outcomes, for a family that is still being fitted.
StatusOr<std::unique_ptr<const Attributes>> DraftAttributes(Fitting fitting,
                                                            const FamilyColumns& family);

}  // namespace jobcast
