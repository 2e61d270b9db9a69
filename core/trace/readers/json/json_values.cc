#include "core/trace/readers/json/json_values.h"

namespace jobcast {

// Since 23.02 Slurm wraps numbers, as in {"set": true, "infinite": false, "number": 60}, and lists
// a state before its flags.
std::string_view JsonTexts::operator()(const JsonValue& maybe) {
  if (!Exists(maybe)) return {};
  const simdjson::dom::element value = maybe.value_unsafe();
  if (value.is_string()) return Trim(value.get_string().value_unsafe());
  if (value.is_int64()) return Keep(std::to_string(value.get_int64().value_unsafe()));
  if (value.is_uint64()) return Keep(std::to_string(value.get_uint64().value_unsafe()));
  if (value.is_number()) return Keep(fmt::format("{}", value.get_double().value_unsafe()));
  if (value.is_array()) return (*this)(value.at(0));
  if (value.is_bool()) return "true or false";
  const auto is = [&](const char* key, bool wanted) {
    bool flag = false;
    return value[key].get(flag) == simdjson::SUCCESS && flag == wanted;
  };
  return is("set", false) || is("infinite", true) ? std::string_view() : (*this)(value["number"]);
}

void JsonTexts::Set(const Column* column, simdjson::dom::element value, Row& row) {
  if (column == nullptr) return;
  // A list of nodes or GPUs is not their number.
  const bool is_list = value.is_array() && column->field != Field::kState;
  row.Set(*column, is_list ? "a list" : (*this)(value));
}

void JsonTexts::Flatten(JsonObject object, NamedValues& attributes, const std::string& prefix) {
  constexpr size_t kLongestPrefix = 64;
  for (const auto [key, value] : object) {
    if (attributes.pairs().size() == NamedValues::kMost) return;
    const std::string_view name = prefix.empty() ? key : Keep(prefix + std::string(key));
    if (!value.is_object() && !value.is_array()) {
      attributes.Add(name, (*this)(value));
    } else if (value.is_object() && name.size() < kLongestPrefix) {
      Flatten(value.get_object().value_unsafe(), attributes, std::string(name) + ".");
    }
  }
}

}  // namespace jobcast
