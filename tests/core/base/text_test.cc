#include "core/base/text.h"

#include <simdjson.h>

#include "core/base/digest.h"
#include "core/base/utf8.h"
#include "tests/support/testing.h"

namespace jobcast {
namespace {

TEST(Printable, KeepsUtf8AndSpellsOutWhatCouldSteerATerminal) {
  EXPECT_EQ(Printable("Åsa 山 🙂"), "Åsa 山 🙂");
  EXPECT_EQ(Printable("a\x1b[2J\n"), "a\\x1b[2J\\x0a");
  EXPECT_EQ(Printable("\xc2\x9b"), "\\xc2\\x9b");           // The one-character escape.
  EXPECT_EQ(Printable("\xe5sa\xe5"), "\\xe5sa\\xe5");       // Latin-1.
  EXPECT_EQ(Printable("\xed\xa0\x80"), "\\xed\\xa0\\x80");  // A surrogate.
}

TEST(Utf8, AgreesWithSimdjsonsValidator) {
  for (int opening = 0; opening < 0x10000; ++opening) {
    for (const char* rest : {"", "a", "\x80", "\xbf\xbf", "\x80\xc0"}) {
      const std::string text =
          std::string{static_cast<char>(opening >> 8), static_cast<char>(opening)} + rest;
      ASSERT_EQ(IsUtf8(text), simdjson::validate_utf8(text)) << Printable(text);
    }
  }
}

TEST(Formats, ReadAsPeopleWriteThem) {
  EXPECT_EQ(FormatCount(999), "999");
  EXPECT_EQ(FormatCount(1'234'567), "1,234,567");
  EXPECT_EQ(FormatDuration(150), "2.5 min");
  EXPECT_EQ(FormatDuration(86'400), "1 day");
  EXPECT_EQ(FormatUtc(843'480'031), "1996-09-23T12:00:31Z");
  EXPECT_EQ(ListOf({"a", "b", "c"}), "a, b or c");
}

TEST(Sha256, GivesTheStandardsExample) {
  EXPECT_EQ(Sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

}  // namespace
}  // namespace jobcast
