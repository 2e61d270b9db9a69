#pragma once

#include "core/models/family.h"

namespace jobcast {

// Whole days of the log, replayed in a new order. The model holds every job of the log.
Family ResampleFamily();

}  // namespace jobcast
