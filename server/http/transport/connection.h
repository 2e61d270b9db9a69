// One client's connection: it reads a request, has it answered, writes the response, and repeats.
// Only listener.cc includes this, since the library's headers are slow to compile.
#pragma once

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/time/clock.h>
#include <poll.h>

#include <atomic>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <list>

#include "server/http/transport/listener.h"

namespace jobcast::transport {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

// Room for the cookies of a portal in front, and for a large site's file.
inline constexpr uint32_t kMostHeaderBytes = 16 << 10;
inline constexpr uint64_t kMostBodyBytes = 256 << 10;
// For a whole request from its first byte, and for a new connection to send that byte.
inline constexpr std::chrono::seconds kRequestTime{5};
// Between requests, and for a whole response. The live page asks more often than this.
inline constexpr std::chrono::seconds kIdleTime{30};

// A target may be a whole URL, whose host then replaces the header's (RFC 9112, section 3.2.2).
inline void TakeHostFromTarget(HttpRequest& request) {
  std::string& target = request.target;
  if (!absl::StartsWithIgnoreCase(target, "http://") &&
      !absl::StartsWithIgnoreCase(target, "https://")) {
    return;
  }
  const size_t host = target.find("//") + 2;
  const size_t path = std::min(target.find_first_of("/?", host), target.size());
  if (const auto header = request.headers.find("host"); header != request.headers.end())
    header->second = target.substr(host, path - host);
  target.erase(0, path);
  if (!target.starts_with('/')) target.insert(0, "/");
}

class Connection;

// What the connections share. All but `stopping` belongs to the thread that reads and writes.
struct Connections {
  HttpHandler& handler;
  std::atomic<bool> stopping = false;
  std::list<Connection*> open;  // The one that was last given a response is last.
};

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(Connections& all, asio::thread_pool& pool, tcp::socket socket, asio::ssl::context* tls)
      : all_(all),
        pool_(pool),
        socket_(std::move(socket)),
        timer_(socket_.get_executor()),
        place_(all.open.insert(all.open.end(), this)) {
    if (tls != nullptr) tls_.emplace(socket_, *tls);
    error_code gone;
    const tcp::endpoint peer = socket_.remote_endpoint(gone);
    peer_ = fmt::format(fmt::runtime(peer.address().is_v6() ? "http:[{}]:{}" : "http:{}:{}"),
                        peer.address().to_string(), peer.port());
    socket_.set_option(tcp::no_delay(true), gone);
  }
  Connection(const Connection&) = delete;
  ~Connection() { Close(); }

  void Start() {
    Allow(kRequestTime);
    if (!tls_) return AwaitRequest();
    tls_->async_handshake(asio::ssl::stream_base::server,
                          [self = shared_from_this()](error_code error) {
                            if (!error) self->AwaitRequest();
                          });
  }

  bool in_handler() const { return in_handler_; }
  void Close() {
    if (!socket_.is_open()) return;
    error_code ignored;
    socket_.close(ignored);
    all_.open.erase(place_);
  }

 private:
  using Next = std::function<void(error_code, size_t)>;

  // One type for all that follows a read or write, so that each is compiled once.
  Next Then(void (Connection::*next)(error_code, size_t)) {
    return [self = shared_from_this(), next](error_code error, size_t bytes) {
      if (self->socket_.is_open()) (*self.*next)(error, bytes);
    };
  }

  void OnStream(const auto& use) { tls_ ? use(*tls_) : use(socket_); }

  // When the time is up, a request that has begun is refused, and any other connection is closed.
  void Allow(std::chrono::seconds time) {
    timer_.expires_after(time);
    timer_.async_wait([weak = weak_from_this()](error_code /*superseded*/) {
      const auto self = weak.lock();
      if (!self || self->in_handler_ || self->timer_.expiry() > std::chrono::steady_clock::now())
        return;
      if (!self->parser_) return self->Close();
      self->late_ = true;
      error_code ignored;
      self->socket_.cancel(ignored);
    });
  }

  void AwaitRequest() {
    if (buffer_.size() > 0) return OnFirstBytes({}, 0);
    ReadSome(Then(&Connection::OnFirstBytes));
  }

  void ReadSome(const Next& next) {
    OnStream([&](auto& stream) { stream.async_read_some(buffer_.prepare(16 << 10), next); });
  }

  void OnFirstBytes(error_code error, size_t bytes) {
    if (error) return;
    Allow(kRequestTime);
    parser_.emplace();
    parser_->header_limit(kMostHeaderBytes);
    parser_->body_limit(kMostBodyBytes);
    request_.reset();
    parsed_bytes_ = 0;
    target_is_long_ = false;
    OnBytes({}, bytes);
  }

  void OnBytes(error_code error, size_t bytes) {
    if (late_) {
      return Refuse(408, Error(absl::StatusCode::kDeadlineExceeded,
                               "the request did not arrive within {} s", kRequestTime.count()));
    }
    if (error) return Refuse(400, InvalidArgument("the request was cut off"));
    buffer_.commit(bytes);
    const bool had_head = request_.has_value();
    while (!error && !parser_->is_done() && buffer_.size() > 0) {
      if (request_) {
        buffer_.consume(parser_->put(buffer_.data(), error));
      } else {
        ParseHead(error);
      }
    }
    // The library bounds neither headers that come in pieces, nor the lines between chunks.
    if (error == http::error::header_limit ||
        (error == http::error::need_more && buffer_.size() > kMostHeaderBytes)) {
      return Refuse(
          target_is_long_ ? 414 : 431,
          ResourceExhausted("the {} over {} KiB", target_is_long_ ? "URL is" : "headers are",
                            kMostHeaderBytes >> 10));
    }
    if (error == http::error::body_limit)
      return Refuse(413, ResourceExhausted("the body is over {} KiB", kMostBodyBytes >> 10));
    if (error && error != http::error::need_more)
      return Refuse(400, InvalidArgument("this is not an HTTP/1.1 request: {}", error.message()));
    if (parser_->is_done()) return Handle();
    if (request_ && !had_head && parser_->get().version() == 11 &&
        boost::beast::iequals(parser_->get()[http::field::expect], "100-continue")) {
      response_ = {http::status::continue_, 11};
      return Write(Then(&Connection::OnContinued));
    }
    ReadSome(Then(&Connection::OnBytes));
  }

  // Sets request_ once the headers are whole. Later the library mixes the trailers in with them,
  // which RFC 9112 forbids, since a proxy in front checks only the headers.
  void ParseHead(error_code& error) {
    const std::string_view unread(static_cast<const char*>(buffer_.data().data()), buffer_.size());
    const bool in_first_line = parser_->get().target().empty();
    target_is_long_ = in_first_line && unread.find('\n') >= kMostHeaderBytes;
    // Some clients send an empty line after a body.
    const size_t parsed =
        in_first_line && unread.starts_with("\r\n") ? 2 : parser_->put(buffer_.data(), error);
    buffer_.consume(parsed);
    if ((parsed_bytes_ += parsed) > kMostHeaderBytes) error = http::error::header_limit;
    if (error || !parser_->is_header_done()) return;
    const auto& head = parser_->get();
    // With any other coding, the library would take the body for the next request.
    const size_t codings = head.count(http::field::transfer_encoding);
    if (codings > 0 && (codings > 1 || head.version() != 11 ||
                        !boost::beast::iequals(head[http::field::transfer_encoding], "chunked"))) {
      error = http::error::bad_transfer_encoding;
    }
    request_ = {.method = std::string(head.method_string()),
                .target = std::string(head.target()),
                .peer = peer_};
    for (const auto& header : head) {
      request_->headers.emplace(absl::AsciiStrToLower(std::string(header.name_string())),
                                std::string(header.value()));
    }
  }

  void OnContinued(error_code error, size_t /*bytes*/) { OnBytes(error, 0); }

  void Handle() {
    if (all_.stopping) return Refuse(503, absl::UnavailableError("the server is stopping"));
    keep_alive_ = parser_->keep_alive() && parser_->get().version() == 11;
    HttpRequest request = std::exchange(request_, std::nullopt).value_or(HttpRequest());
    request.body = std::move(parser_->get().body());
    parser_.reset();
    TakeHostFromTarget(request);
    request.abandoned = [&all = all_, socket = socket_.native_handle()] {
      pollfd watch = {.fd = socket, .events = POLLRDHUP};
      return all.stopping || poll(&watch, 1, 0) > 0;
    };
    in_handler_ = true;
    asio::post(pool_, [self = shared_from_this(), request = std::move(request)]() mutable {
      HttpResponse response = self->all_.handler.Answer(request);
      // The connection goes back with it, since it must be destroyed on its own thread.
      const auto executor = self->socket_.get_executor();
      asio::post(executor, [self = std::move(self), response = std::move(response),
                            head = request.method == "HEAD"]() mutable {
        self->in_handler_ = false;
        self->Respond(std::move(response), head);
      });
    });
  }

  void Refuse(unsigned status, const Status& why) {
    parser_.reset();
    keep_alive_ = false;
    Respond(all_.handler.Refuse(peer_, status, why), /*head=*/false);
  }

  void Respond(HttpResponse answer, bool head) {
    all_.open.splice(all_.open.end(), all_.open, place_);
    response_ = {static_cast<http::status>(answer.status), 11, std::move(answer.body)};
    for (const auto& [name, value] : answer.headers) response_.set(name, value);
    response_.set(http::field::date,
                  absl::FormatTime("%a, %d %b %Y %H:%M:%S GMT", absl::Now(), absl::UTCTimeZone()));
    response_.keep_alive(keep_alive_);
    response_.content_length(response_.body().size());
    if (head) response_.body().clear();
    Allow(kIdleTime);
    Write(Then(&Connection::OnWritten));
  }

  void Write(const Next& next) {
    OnStream([&](auto& stream) { http::async_write(stream, response_, next); });
  }

  void OnWritten(error_code error, size_t /*bytes*/) {
    response_ = {};
    if (error) return;
    Allow(keep_alive_ ? kIdleTime : std::chrono::seconds(1));
    if (keep_alive_) return AwaitRequest();
    socket_.shutdown(tcp::socket::shutdown_send, error);
    Discard(error, 0);
  }

  // Closing with bytes unread would reset the connection, and the client might lose the response.
  void Discard(error_code error, size_t /*bytes*/) {
    buffer_.clear();
    if (!error) socket_.async_read_some(buffer_.prepare(16 << 10), Then(&Connection::Discard));
  }

  Connections& all_;
  asio::thread_pool& pool_;
  tcp::socket socket_;
  std::optional<asio::ssl::stream<tcp::socket&>> tls_;
  asio::steady_timer timer_;
  const std::list<Connection*>::iterator place_;
  std::string peer_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;  // While a request arrives.
  std::optional<HttpRequest> request_;                             // Until its body has arrived.
  http::response<http::string_body> response_;
  size_t parsed_bytes_ = 0;  // Of its headers.
  bool late_ = false;
  bool target_is_long_ = false;
  bool in_handler_ = false;
  bool keep_alive_ = false;
};

}  // namespace jobcast::transport
