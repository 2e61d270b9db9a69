#include "core/models/jann/jann.h"

namespace jobcast {

Family JannFamily() { return {.name = "jann"}; }

}  // namespace jobcast
