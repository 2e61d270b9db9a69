#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>

#include "core/trace/read.h"

namespace jobcast {

// Tests run in the project's root, and public logs are kept beside it.
inline std::string RealLogPath(const std::string& file) { return "../shared/traces/" + file; }

// RealLog("kth-sp2.swf.gz"), after SKIP_WITHOUT_REAL_LOGS().
inline Trace RealLog(const std::string& file) { return ReadLogFile(RealLogPath(file)).value(); }

}  // namespace jobcast

#define SKIP_WITHOUT_REAL_LOGS()                            \
  if (!std::filesystem::exists(::jobcast::RealLogPath(""))) \
  GTEST_SKIP() << "no real logs in " << ::jobcast::RealLogPath("")
