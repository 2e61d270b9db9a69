#pragma once

#include "core/models/family.h"

namespace jobcast {

Family LublinFamily();

}  // namespace jobcast
