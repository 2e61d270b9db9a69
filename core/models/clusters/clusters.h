#pragma once

#include "core/models/family.h"

namespace jobcast {

Family ClustersFamily();

}  // namespace jobcast
