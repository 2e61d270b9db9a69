#pragma once

#include <string>

namespace jobcast {
namespace v1 {
class Description;
}

// About one screen of a terminal.
std::string DescriptionText(const v1::Description& description);

}  // namespace jobcast
