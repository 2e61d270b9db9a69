#include "core/evaluate/simulate/amount.h"

#include <charconv>
#include <cmath>

#include "core/base/text.h"

namespace jobcast {
namespace {

// 0 for an unknown suffix.
double ScaleOf(std::string_view suffix, Amount::Unit unit) {
  if (suffix.empty()) return 1;
  if (unit == Amount::Unit::kCount) return suffix == "k" ? 1e3 : suffix == "M" ? 1e6 : 0;
  const size_t power = std::string_view("MGTP").find(suffix.front());
  suffix.remove_prefix(1);
  const bool known =
      power != std::string_view::npos && (suffix.empty() || suffix == "B" || suffix == "iB");
  return known ? std::ldexp(1, 10 * static_cast<int>(power)) : 0;
}

}  // namespace

StatusOr<Amount> Amount::Parse(std::string_view place, std::string_view text, Unit unit) {
  Amount amount;
  amount.name_ = fmt::format("{} {}", place, Quoted(text));
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('+') || text.starts_with('-')) {
    amount.has_sign_ = true;
    amount.percent_ = 100;
    text.remove_prefix(1);
  }
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number, std::chars_format::fixed);
  const std::string_view suffix(rest, end);
  const double scale = suffix == "%" ? 1 : ScaleOf(suffix, unit);
  const bool split = suffix.empty() && number != std::floor(number);
  if (error != std::errc() || !std::isfinite(number) || std::signbit(number) || scale == 0 ||
      split) {
    return InvalidArgument("{} is not an amount such as {}, 150% or +25%", amount.name_,
                           unit == Unit::kCount ? "128, 2k" : "4096, 512G");
  }
  (suffix == "%" ? amount.percent_ : amount.added_) += sign * number * scale;
  return amount;
}

StatusOr<uint64_t> Amount::Of(uint64_t own, uint64_t most) const {
  if (own == 0 && percent_ != 0) {
    return InvalidArgument(
        "{} is relative, but a model does not know its site's: give a number first", name_);
  }
  constexpr double kSlack = 1e-6;  // 1.001k must not round down to 1,000.
  const double amount = std::floor(static_cast<double>(own) * percent_ / 100 + added_ + kSlack);
  if (amount >= 1 && amount <= static_cast<double>(most)) return static_cast<uint64_t>(amount);
  return InvalidArgument("{} gives {}, but it must be from 1 to {}", name_, amount,
                         FormatCount(most));
}

}  // namespace jobcast
