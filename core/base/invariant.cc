#include "core/base/invariant.h"

#include <cstdio>
#include <cstdlib>

namespace jobcast {

const bool kChecksInvariants = std::getenv("JOBCAST_CHECK_INVARIANTS") != nullptr;

void BreakInvariant(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: the invariant %s does not hold\n", file, line, condition);
  std::abort();
}

}  // namespace jobcast
