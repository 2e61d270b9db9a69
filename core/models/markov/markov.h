#pragma once

#include "core/models/family.h"

namespace jobcast {

Family MarkovFamily();

}  // namespace jobcast
