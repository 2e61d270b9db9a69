#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "core/models/fitting/fit.h"
#include "server/store/sqlite.h"
#include "tests/support/testing.h"
#include "tests/support/toy_log.h"

namespace jobcast {

// Small models that differ with the seed.
inline ModelPtr ToyModel(uint64_t seed) {
  Progress progress;
  return FitModel(ToyLog(300, seed), "markov", {}, progress).value();
}

inline void RunTogether(int threads, const std::function<void(int)>& work) {
  std::vector<std::jthread> running;
  running.reserve(threads);
  for (int i = 0; i < threads; ++i) running.emplace_back(work, i);
}

// Gives the path of a data folder that does not exist yet.
class StoreFixture : public testing::Test {
 protected:
  StoreFixture() {
    std::string pattern = testing::TempDir() + "store-XXXXXX";
    root_ = mkdtemp(pattern.data());
    path_ = root_ / "data";
  }
  ~StoreFixture() override { std::filesystem::remove_all(root_); }

  // Changes the store behind its owner's back.
  void Tamper(const std::string& sql) const {
    ASSERT_OK(Database::Open(path_ / "jobcast.db").value()->Script(sql));
  }

  std::filesystem::path root_;
  std::filesystem::path path_;
};

}  // namespace jobcast
