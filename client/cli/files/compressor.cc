#include "client/cli/files/compressor.h"

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <string>
#include <utility>

namespace jobcast {
namespace {

struct Step {
  size_t packed = 0;  // How much of the block was filled.
  bool ended = false;
};

// A codec's Pack consumes some of `bytes` into `block`; `last` asks for the end of the stream.
class Gzip {
 public:
  Gzip() {
    // Higher levels are several times slower on columns of digits, and gain little.
    constexpr int kLevel = 3;
    deflateInit2(&stream_, kLevel, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  }
  Gzip(const Gzip&) = delete;
  ~Gzip() { deflateEnd(&stream_); }

  StatusOr<Step> Pack(std::string_view& bytes, bool last, std::string& block) {
    const size_t given = std::min(bytes.size(), block.size());
    stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_.avail_in = given;
    stream_.next_out = reinterpret_cast<Bytef*>(block.data());
    stream_.avail_out = block.size();
    const int result = deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH);
    if (result == Z_STREAM_ERROR) return absl::InternalError("gzip could not be started");
    bytes.remove_prefix(given - stream_.avail_in);
    return Step{block.size() - stream_.avail_out, result == Z_STREAM_END};
  }

 private:
  z_stream stream_{};
};

class Zstd {
 public:
  Zstd() { ZSTD_CCtx_setParameter(context_, ZSTD_c_checksumFlag, 1); }
  Zstd(const Zstd&) = delete;
  ~Zstd() { ZSTD_freeCCtx(context_); }

  StatusOr<Step> Pack(std::string_view& bytes, bool last, std::string& block) {
    ZSTD_inBuffer in{bytes.data(), bytes.size(), 0};
    ZSTD_outBuffer out{block.data(), block.size(), 0};
    const size_t left =
        ZSTD_compressStream2(context_, &out, &in, last ? ZSTD_e_end : ZSTD_e_continue);
    if (ZSTD_isError(left) != 0) return absl::InternalError(ZSTD_getErrorName(left));
    bytes.remove_prefix(in.pos);
    return Step{out.pos, left == 0};
  }

 private:
  ZSTD_CCtx* const context_ = ZSTD_createCCtx();
};

template <typename Codec>
class BlockCompressor final : public Compressor {
 public:
  explicit BlockCompressor(Sink sink) : sink_(std::move(sink)) {}

  Status Write(std::string_view bytes) override { return Pass(bytes, false); }
  Status End() override { return Pass({}, true); }

 private:
  Status Pass(std::string_view bytes, bool last) {
    for (bool more = true; more;) {
      ASSIGN_OR_RETURN(const Step step, codec_.Pack(bytes, last, block_));
      RETURN_IF_ERROR(sink_(std::string_view(block_).substr(0, step.packed)));
      more = last ? !step.ended : !bytes.empty();
    }
    return OkStatus();
  }

  const Sink sink_;
  Codec codec_;
  std::string block_ = std::string(size_t{256} << 10, '\0');
};

}  // namespace

std::unique_ptr<Compressor> NewCompressor(Compression compression, Compressor::Sink sink) {
  if (compression == Compression::kGzip) {
    return std::make_unique<BlockCompressor<Gzip>>(std::move(sink));
  }
  return std::make_unique<BlockCompressor<Zstd>>(std::move(sink));
}

}  // namespace jobcast
