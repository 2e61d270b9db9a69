#include "server/store/sqlite.h"

#include <sqlite3.h>

#include <cerrno>
#include <system_error>

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_cat.h>
#include "core/base/status.h"

namespace jobcast {
namespace {

constexpr int kLockWaitMs = 30'000;

// SQLite binds a null pointer as NULL, which an empty string is not.
const char* NonNull(std::string_view text) { return text.empty() ? "" : text.data(); }

int Bind(sqlite3_stmt* statement, int index, const SqlValue& value) {
  if (const auto* integer = std::get_if<int64_t>(&value)) {
    return sqlite3_bind_int64(statement, index, *integer);
  }
  if (const auto* text = std::get_if<std::string_view>(&value)) {
    return sqlite3_bind_text64(statement, index, NonNull(*text), text->size(), SQLITE_STATIC,
                               SQLITE_UTF8);
  }
  const std::string_view bytes = std::get<SqlBlob>(value).bytes;
  return sqlite3_bind_blob64(statement, index, NonNull(bytes), bytes.size(), SQLITE_STATIC);
}

}  // namespace

int64_t SqlRow::Integer(int column) const { return sqlite3_column_int64(statement_, column); }

std::string_view SqlRow::Bytes(int column) const {
  const void* data = sqlite3_column_blob(statement_, column);
  if (data == nullptr) return {};
  return {static_cast<const char*>(data),
          static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path) {
  sqlite3* handle = nullptr;
  const int code =
      sqlite3_open_v2(path.c_str(), &handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, nullptr);
  std::unique_ptr<Database> database(new Database(path, handle));
  RETURN_IF_ERROR(database->Check(code));
  sqlite3_busy_timeout(handle, kLockWaitMs);
  // The rollback journal, unlike WAL, works in the network home folders of clusters and keeps the
  // store in one file. EXTRA also syncs the journal's removal, which is the commit.
  RETURN_IF_ERROR(database->Script("PRAGMA synchronous = EXTRA; PRAGMA secure_delete = ON"));
  return database;
}

Database::~Database() { sqlite3_close(handle_); }

Status Database::Run(const char* sql, std::initializer_list<SqlValue> values,
                     const std::function<void(const SqlRow&)>& on_row) {
  sqlite3_stmt* statement = nullptr;
  RETURN_IF_ERROR(Check(sqlite3_prepare_v2(handle_, sql, -1, &statement, nullptr)));
  const absl::Cleanup finalize = [statement] { sqlite3_finalize(statement); };
  int index = 0;
  for (const SqlValue& value : values) RETURN_IF_ERROR(Check(Bind(statement, ++index, value)));
  int code = sqlite3_step(statement);
  for (; code == SQLITE_ROW; code = sqlite3_step(statement)) {
    if (on_row) on_row(SqlRow(statement));
  }
  return Check(code);
}

StatusOr<int64_t> Database::Integer(const char* sql, std::initializer_list<SqlValue> values) {
  int64_t result = 0;
  RETURN_IF_ERROR(Run(sql, values, [&](const SqlRow& row) { result = row.Integer(0); }));
  return result;
}

Status Database::Script(const std::string& sql) {
  return Check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
}

Status Database::Transaction(const std::function<Status()>& body) {
  RETURN_IF_ERROR(Script("BEGIN IMMEDIATE"));
  const absl::Cleanup roll_back = [this] {
    // A commit ends the transaction, and so do some errors.
    if (sqlite3_get_autocommit(handle_) == 0) Script("ROLLBACK").IgnoreError();
  };
  RETURN_IF_ERROR(body());
  return Script("COMMIT");
}

Status Database::Check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE) return OkStatus();
  std::string message = absl::StrCat(path_, ": ", sqlite3_errmsg(handle_));
  const int cause = sqlite3_system_errno(handle_);
  if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause != 0) {
    absl::StrAppend(&message, " (", std::generic_category().message(cause), ")");
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) code = SQLITE_FULL;
  } else if (sqlite3_extended_errcode(handle_) == SQLITE_IOERR_WRITE) {
    // SQLite calls only ENOSPC a full disk, and forgets the errno of a commit.
    absl::StrAppend(&message, " in a write; the disk or a quota may be full");
    code = SQLITE_FULL;
  }
  switch (code) {
    case SQLITE_FULL:
    case SQLITE_NOMEM:
    case SQLITE_TOOBIG:
      return absl::ResourceExhaustedError(message);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      return absl::DataLossError(message);
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
      return absl::UnavailableError(message);
    case SQLITE_READONLY:
    case SQLITE_PERM:
    case SQLITE_CANTOPEN:
      return absl::FailedPreconditionError(message);
    default:
      return absl::InternalError(message);
  }
}

}  // namespace jobcast
