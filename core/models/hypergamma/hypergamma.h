#pragma once

#include "core/models/family.h"

namespace jobcast {

Family HypergammaFamily();

}  // namespace jobcast
