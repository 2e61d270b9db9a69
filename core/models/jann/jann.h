#pragma once

#include "core/models/family.h"

namespace jobcast {

Family JannFamily();

}  // namespace jobcast
