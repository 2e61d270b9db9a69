#pragma once

#include <simdjson.h>

#include <deque>
#include <string>
#include <string_view>

#include "core/trace/readers/named_values.h"
#include "core/trace/rows/named_rows.h"

namespace jobcast {

using JsonValue = simdjson::simdjson_result<simdjson::dom::element>;
using JsonObject = simdjson::dom::object;

inline bool Exists(const JsonValue& value) { return value.error() == simdjson::SUCCESS; }

// JSON values as a table would show them. The text is valid until Clear, while the document is.
class JsonTexts {
 public:
  void Clear() { texts_.clear(); }
  std::string_view Keep(std::string text) { return texts_.emplace_back(std::move(text)); }

  // Empty if the value is missing or null.
  std::string_view operator()(const JsonValue& maybe);
  std::string_view operator()(simdjson::dom::element value) {
    return (*this)(JsonValue(simdjson::dom::element(value)));
  }

  // Puts a value that anyone may have named into `row`, if its column is read.
  void Set(const Column* column, simdjson::dom::element value, Row& row);
  // Adds every value of `object` that is no list.
  void Flatten(JsonObject object, NamedValues& attributes, const std::string& prefix = "");

 private:
  std::deque<std::string> texts_;
};

}  // namespace jobcast
