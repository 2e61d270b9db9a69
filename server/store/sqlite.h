#pragma once

// The little of SQLite that the stores need, with errors as statuses.

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "core/base/status.h"

struct sqlite3;
struct sqlite3_stmt;

namespace jobcast {

// Bytes to bind as a BLOB; a plain string_view binds as TEXT.
struct SqlBlob {
  std::string_view bytes;
};
using SqlValue = std::variant<int64_t, std::string_view, SqlBlob>;

// One row of a result. Its views last until the callback that received it returns.
class SqlRow {
 public:
  explicit SqlRow(sqlite3_stmt* statement) : statement_(statement) {}
  int64_t Integer(int column) const;
  std::string_view Bytes(int column) const;

 private:
  sqlite3_stmt* statement_;
};

// One connection, for one thread at a time. A full disk is RESOURCE_EXHAUSTED, a corrupt file
// DATA_LOSS, and a lock that another process holds for too long UNAVAILABLE.
class Database {
 public:
  // Creates the file if it is missing.
  static StatusOr<std::unique_ptr<Database>> Open(const std::string& path);

  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // Runs one statement, with `values` in place of its question marks.
  Status Run(const char* sql, std::initializer_list<SqlValue> values = {},
             const std::function<void(const SqlRow&)>& on_row = nullptr);
  // The first column of the last row, or 0 if there is no row.
  StatusOr<int64_t> Integer(const char* sql, std::initializer_list<SqlValue> values = {});
  // Runs statements that take no values.
  Status Script(const std::string& sql);
  // Runs `body` as the only writer. On OK its changes are on the disk; otherwise none is.
  Status Transaction(const std::function<Status()>& body);

 private:
  Database(std::string path, sqlite3* handle) : path_(std::move(path)), handle_(handle) {}
  Status Check(int code) const;

  std::string path_;
  sqlite3* handle_;
};

}  // namespace jobcast
