#include "core/models/lublin/lublin.h"

namespace jobcast {

Family LublinFamily() { return {.name = "lublin"}; }

}  // namespace jobcast
