#include "core/models/clusters/clusters.h"

namespace jobcast {

Family ClustersFamily() { return {.name = "clusters"}; }

}  // namespace jobcast
