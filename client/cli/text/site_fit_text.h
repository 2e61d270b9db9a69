#pragma once

// What was learnt of a site from its log, for people.

#include <string>

#include "jobcast/v1/site.pb.h"

namespace jobcast {

// One indented paragraph for each.
std::string FindingsText(const google::protobuf::RepeatedPtrField<std::string>& findings);
// A heading, and a line for each cause with its largest parts.
std::string CausesText(const google::protobuf::RepeatedPtrField<v1::WaitCause>& causes);
// The site's errors beside plain EASY's, and what was dropped.
std::string SiteTestsText(const v1::SiteFit& fit);

}  // namespace jobcast
