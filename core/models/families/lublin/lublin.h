#pragma once

// Lublin and Feitelson, "The workload on parallel supercomputers: modeling the characteristics of
// rigid jobs" (2003). lublin.proto defines the model; its sizes, runtimes and arrivals each have a
// file here.

#include "core/models/family.h"

namespace jobcast {

Family LublinFamily();

}  // namespace jobcast
