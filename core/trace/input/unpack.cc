#include "core/trace/input/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "core/base/text.h"

namespace jobcast {
namespace {

using namespace std::string_view_literals;

Status Damaged(const char* cause) {
  return InvalidArgument("the packed data is damaged or cut off ({})",
                         Printable(cause != nullptr ? cause : "no cause given"));
}

// Not through libarchive, which does not check gzip's checksum.
class Gunzip final : public ByteSource {
 public:
  explicit Gunzip(ByteSource& packed) : packed_(packed) { inflateInit2(&stream_, MAX_WBITS + 16); }
  Gunzip(const Gunzip&) = delete;
  ~Gunzip() override { inflateEnd(&stream_); }

  StatusOr<std::string_view> Read() override {
    stream_.next_out = reinterpret_cast<Bytef*>(block_.data());
    stream_.avail_out = block_.size();
    while (stream_.avail_out == block_.size()) {
      if (stream_.avail_in == 0) {
        ASSIGN_OR_RETURN(const std::string_view input, packed_.Read());
        if (input.empty() && between_members_) break;
        if (input.empty()) return Damaged("gzip ends too soon");
        stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
        stream_.avail_in = input.size();
      }
      if (between_members_ && *stream_.next_in == 0) {  // Tapes pad with zeros.
        ++stream_.next_in;
        --stream_.avail_in;
        continue;
      }
      const int result = inflate(&stream_, Z_NO_FLUSH);
      between_members_ = result == Z_STREAM_END;
      if (between_members_) inflateReset(&stream_);
      if (!between_members_ && result != Z_OK) return Damaged(stream_.msg);
    }
    return std::string_view(block_.data(), block_.size() - stream_.avail_out);
  }

 private:
  ByteSource& packed_;
  z_stream stream_{};
  bool between_members_ = false;
  std::string block_ = std::string(kBlockBytes, '\0');
};

struct Packing {
  size_t offset;
  std::string_view magic;
  int (*enable)(archive*);
  bool has_members;
};

// Each is enabled alone: libarchive's other filters would start outside programs.
constexpr Packing kPackings[] = {
    {0, "BZh", archive_read_support_filter_bzip2, false},
    {0,
     "\xFD"
     "7zXZ\0"sv,
     archive_read_support_filter_xz, false},
    {0, "\x28\xB5\x2F\xFD", archive_read_support_filter_zstd, false},
    {0, "\x50\x2A\x4D\x18", archive_read_support_filter_zstd, false},  // As pzstd begins.
    {0, "PK\3\4", archive_read_support_format_zip_streamable, true},
    {257, "ustar\0"sv, archive_read_support_format_tar, true},
    {257, "ustar  \0"sv, archive_read_support_format_tar, true},
};

// Reads as the bytes of its current member.
class Archive final : public ByteSource {
 public:
  explicit Archive(ByteSource& packed) : packed_(packed) {}

  // Gives the number of layers that it opened.
  StatusOr<int> Open(const Packing& packing) {
    packing.enable(archive_.get());
    if (!packing.has_members) {
      archive_read_support_format_raw(archive_.get());
      archive_read_support_format_empty(archive_.get());
    }
    if (archive_read_open(archive_.get(), this, nullptr, Supply, nullptr) != ARCHIVE_OK) {
      return Failure();
    }
    return std::max(1, archive_filter_count(archive_.get()) - 1);
  }

  // The next member's path; nothing after the last. Folders and links read as empty.
  StatusOr<std::optional<std::string>> NextMember() {
    archive_entry* entry = nullptr;
    const int result = archive_read_next_header(archive_.get(), &entry);
    if (result == ARCHIVE_EOF) return std::nullopt;
    // A warning is about the spelling of the path.
    if (result != ARCHIVE_OK && result != ARCHIVE_WARN) return Failure();
    is_file_ = archive_entry_filetype(entry) == AE_IFREG;
    const char* path = archive_entry_pathname(entry);
    return path != nullptr ? path : "unnamed";
  }
  bool is_file() const { return is_file_; }

  StatusOr<std::string_view> Read() override {
    const la_ssize_t bytes = archive_read_data(archive_.get(), block_.data(), block_.size());
    if (bytes < 0) return Failure();
    return std::string_view(block_.data(), bytes);
  }

 private:
  static la_ssize_t Supply(archive* /*reader*/, void* context, const void** data) {
    auto& self = *static_cast<Archive*>(context);
    const StatusOr<std::string_view> input = self.packed_.Read();
    self.input_status_.Update(input.status());
    if (!input.ok()) return ARCHIVE_FATAL;
    *data = input->data();
    return std::ssize(*input);
  }

  Status Failure() {
    return input_status_.ok() ? Damaged(archive_error_string(archive_.get())) : input_status_;
  }

  ByteSource& packed_;
  Status input_status_;
  bool is_file_ = false;
  std::string block_ = std::string(kBlockBytes, '\0');
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
};

// What macOS adds to an archive beside each file.
bool IsFinderData(std::string_view path) {
  const std::string_view file = path.substr(path.rfind('/') + 1);
  return file.starts_with("._") || file == ".DS_Store";
}

std::string ShortName(std::string_view name) {
  constexpr size_t kMostBytes = 200;
  return name.size() <= kMostBytes ? Printable(name)
                                   : "..." + Printable(name.substr(name.size() - kMostBytes));
}

Status Drain(ByteSource& bytes) {
  while (true) {
    ASSIGN_OR_RETURN(const std::string_view block, bytes.Read());
    if (block.empty()) return OkStatus();
  }
}

}  // namespace

// Counts bytes against the limits, and shows the first of them before they are read.
class Unpacker::Layer final : public ByteSource {
 public:
  Layer(Unpacker& unpacker, ByteSource& bytes, int depth)
      : unpacker_(unpacker), bytes_(bytes), depth_(depth) {}

  StatusOr<std::string_view> Peek(size_t least) {
    while (head_.size() < least && !ended_) {
      ASSIGN_OR_RETURN(const std::string_view block, Read());
      head_ += block;
    }
    replay_ = !head_.empty();
    return head_;
  }

  StatusOr<std::string_view> Read() override {
    if (std::exchange(replay_, false)) return head_;
    if (ended_) return std::string_view();
    ASSIGN_OR_RETURN(const std::string_view block, bytes_.Read());
    RETURN_IF_ERROR(unpacker_.Count(block.size(), depth_));
    ended_ = block.empty();
    return block;
  }

 private:
  Unpacker& unpacker_;
  ByteSource& bytes_;
  const int depth_;
  std::string head_;
  bool replay_ = false;
  bool ended_ = false;
};

Status Unpacker::Unpack(std::string_view name, ByteSource& bytes) {
  return Open(ShortName(name), bytes, 0);
}

Status Unpacker::Open(const std::string& name, ByteSource& bytes, int depth) {
  if (depth > kMostLayers) {
    return ResourceExhausted("{}: packed more than {} layers deep", name, kMostLayers);
  }
  if (++files_ > kMostFiles) {
    return ResourceExhausted("{}: the log has more than {} files", name, FormatCount(kMostFiles));
  }
  Layer layer(*this, bytes, depth);
  RETURN_IF_ERROR(Dispatch(name, layer, depth));
  return At(name, Drain(layer));  // Checksums come last.
}

Status Unpacker::Dispatch(const std::string& name, Layer& layer, int depth) {
  const StatusOr<std::string_view> head = layer.Peek(512);
  RETURN_IF_ERROR(At(name, head.status()));
  if (head->starts_with("\x1F\x8B")) {
    Gunzip plain(layer);
    return Open(name, plain, depth + 1);
  }
  const Packing* packing = std::ranges::find_if(kPackings, [&](const Packing& known) {
    return head->size() > known.offset && head->substr(known.offset).starts_with(known.magic);
  });
  if (packing == std::end(kPackings)) return visit_(name, layer);

  Archive archive(layer);
  const StatusOr<int> layers = archive.Open(*packing);
  RETURN_IF_ERROR(At(name, layers.status()));
  while (true) {
    const StatusOr<std::optional<std::string>> member = archive.NextMember();
    RETURN_IF_ERROR(At(name, member.status()));
    if (!member->has_value()) return OkStatus();
    const std::string& path = **member;
    if (path == "[Content_Types].xml" || path.starts_with("xl/") || path == "mimetype") {
      return InvalidArgument("{}: this is a spreadsheet; save the sheet of jobs as CSV", name);
    }
    if (archive.is_file() && !IsFinderData(path)) {
      const std::string inner = packing->has_members ? name + "/" + ShortName(path) : name;
      RETURN_IF_ERROR(Open(inner, archive, depth + *layers));
    } else {
      Layer ignored(*this, archive, std::min(depth + 1, kMostLayers));
      RETURN_IF_ERROR(At(name, Drain(ignored)));
    }
  }
}

Status Unpacker::Count(size_t bytes, int depth) {
  const uint64_t total = bytes_at_depth_[depth] += bytes;
  if (total > most_bytes_) {
    return ResourceExhausted("the log passes the limit of {} unpacked bytes",
                             FormatCount(most_bytes_));
  }
  if (total > kExpansionAllowance + kMostExpansion * bytes_at_depth_[0]) {
    return ResourceExhausted(
        "the data unpacks to more than {} times its size; if it is a log, unpack it first",
        kMostExpansion);
  }
  return progress_.Step("reading", 0);
}

}  // namespace jobcast
