#pragma once

#include <string_view>

namespace jobcast {

// page/page.html with its style, its scripts, the plotting library and the library's licences in
// place. cmake/report_assets.cmake puts it together at build time.
std::string_view PageTemplate();

}  // namespace jobcast
