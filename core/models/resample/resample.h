#pragma once

#include "core/models/family.h"

namespace jobcast {

Family ResampleFamily();

}  // namespace jobcast
