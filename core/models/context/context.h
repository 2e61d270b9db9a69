#pragma once

#include "core/models/family.h"

namespace jobcast {

Family ContextFamily();

}  // namespace jobcast
