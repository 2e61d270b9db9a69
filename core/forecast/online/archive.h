#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

namespace jobcast::forecast {

// Writes a learner's numbers as bytes, or reads them back. Each class lists its members once, in a
// `Transfer(Archive&)` that serves both directions, with the range that each may lie in. Writing
// changes nothing. Reading never stores a value that is out of its range: it marks the archive bad.
class Archive {
 public:
  explicit Archive(std::string* out) : out_(out) {}
  explicit Archive(std::string_view in) : in_(in) {}

  bool reading() const { return out_ == nullptr; }
  bool ok() const { return ok_; }
  bool AtEnd() const { return in_.empty(); }
  void Require(bool condition) { ok_ = ok_ && condition; }

  template <typename T>
  void Number(T& value, std::type_identity_t<T> low = std::numeric_limits<T>::lowest(),
              std::type_identity_t<T> high = std::numeric_limits<T>::max()) {
    Numbers(std::span<T, 1>(&value, 1), low, high);
  }

  template <typename Range, typename T = typename std::remove_reference_t<Range>::value_type>
  void Numbers(Range&& values, std::type_identity_t<T> low = std::numeric_limits<T>::lowest(),
               std::type_identity_t<T> high = std::numeric_limits<T>::max()) {
    static_assert(std::is_arithmetic_v<T> && std::endian::native == std::endian::little);
    const size_t bytes = values.size() * sizeof(T);
    if (!reading()) {
      out_->append(static_cast<const char*>(static_cast<const void*>(values.data())), bytes);
      return;
    }
    Require(in_.size() >= bytes);
    for (size_t i = 0; ok_ && i < values.size(); ++i) {
      T value{};
      std::memcpy(&value, in_.data(), sizeof(T));
      in_.remove_prefix(sizeof(T));
      Require(value >= low && value <= high);  // False for NaN too.
      if (ok_) values[i] = value;
    }
  }

  // The length of a list that follows: `count` when writing, and what was written when reading.
  size_t Length(size_t count, size_t most) {
    auto stored = static_cast<uint32_t>(reading() ? 0 : count);
    Number(stored, 0, static_cast<uint32_t>(most));
    return stored;
  }

 private:
  std::string* out_ = nullptr;
  std::string_view in_;
  bool ok_ = true;
};

}  // namespace jobcast::forecast
