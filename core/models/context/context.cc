#include "core/models/context/context.h"

namespace jobcast {

Family ContextFamily() { return {.name = "context"}; }

}  // namespace jobcast
