// Puts a fit's evidence into words: a comment on each rule, and a sentence on each kind of rule.
#pragma once

#include "core/evaluate/site_fit/evidence.h"
#include "jobcast/v1/site.pb.h"

namespace jobcast::site_fit {

// The nodes, limits and closures of `site`, with the causes of waiting and their warnings.
void AddRulesSeen(const Schedule& schedule, const Evidence& evidence, const Choices& choices,
                  site::Site& site, v1::SiteFit& report);
// Those and all else. `site` is that of the evidence and the choices. `report` has its tests, and
// gets the rest.
void AddFindings(const Schedule& schedule, const Evidence& evidence, const Choices& choices,
                 site::Site& site, v1::SiteFit& report);

// "the weekly windows".
std::string_view NameOf(Part part);

}  // namespace jobcast::site_fit
