#pragma once

// The arrivals of Lublin and Feitelson's model: gaps whose logarithm is gamma distributed, spent in
// a virtual time that follows a daily cycle. Parameters pass CheckArrivals first.

#include <cstdint>

#include "core/base/status.h"
#include "core/models/families/renewal/renewal_model.h"
#include "core/trace/trace.h"

namespace jobcast {
namespace v1 {
class ArrivalsModel;
class LublinArrivals;
}  // namespace v1

enum class GapFit : uint8_t {
  kPeak,     // The paper's: the real gaps from 08:00 to 19:00, and ARAR.
  kVirtual,  // All gaps, measured in the virtual time in which they will be spent. ARAR is 1.
};

Status CheckArrivals(const v1::LublinArrivals& arrivals);
StreamGaps TabulateGaps(const v1::LublinArrivals& arrivals);
WeeklyCycle CycleOf(const v1::LublinArrivals& arrivals, const Calendar& calendar);

// The jobs were not all submitted at once. They get no cycle if they span under two days.
void FitArrivals(const Trace& jobs, GapFit gap_fit, v1::LublinArrivals& arrivals);
// Gives the model the mean gap `target_s`.
void CorrectArrivals(const Trace& jobs, double target_s, v1::LublinArrivals& arrivals);

// For the option arrivals=lublin of any family: fitted, corrected and tabulated.
void FitLublinArrivals(const Trace& trace, v1::ArrivalsModel& model);

}  // namespace jobcast
