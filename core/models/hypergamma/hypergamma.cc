#include "core/models/hypergamma/hypergamma.h"

namespace jobcast {

Family HypergammaFamily() { return {.name = "hypergamma"}; }

}  // namespace jobcast
