#pragma once

#include <google/protobuf/repeated_field.h>

#include <type_traits>

namespace jobcast {

// Gives `field` this size, with `value` in each new place. Releases of protobuf differ in the name.
template <typename Element>
void Resize(google::protobuf::RepeatedField<Element>& field, int size,
            std::type_identity_t<Element> value) {
  if constexpr (requires { field.resize(size, value); }) {
    field.resize(size, value);
  } else {
    field.Resize(size, value);
  }
}

}  // namespace jobcast
