// Checks of what the code itself must keep true, whatever its input. They run in the tests, and
// wherever JOBCAST_CHECK_INVARIANTS is set. Elsewhere the condition is not evaluated.
#pragma once

namespace jobcast {

extern const bool kChecksInvariants;

[[noreturn]] void BreakInvariant(const char* condition, const char* file, int line);

}  // namespace jobcast

#define JOBCAST_INVARIANT(condition)                                 \
  (__builtin_expect(::jobcast::kChecksInvariants, 0) && !(condition) \
       ? ::jobcast::BreakInvariant(#condition, __FILE__, __LINE__)   \
       : void())
