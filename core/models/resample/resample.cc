#include "core/models/resample/resample.h"

namespace jobcast {

Family ResampleFamily() { return {.name = "resample"}; }

}  // namespace jobcast
