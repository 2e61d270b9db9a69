#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>

namespace jobcast {

// A file descriptor that is closed with its owner.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor() { close(number_); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int get() const { return number_; }

 private:
  int number_;
};

// Ends one thread's wait for input from another thread, or from a signal handler.
class Interrupter {
 public:
  enum class Woken { kByInput, kByTimeout, kByInterrupt };
  static constexpr std::chrono::milliseconds kForever{-1};

  // Ends the present wait, and every one until Reset.
  void Interrupt() const { eventfd_write(event_.get(), 1); }
  void Reset() const {
    eventfd_t count = 0;
    eventfd_read(event_.get(), &count);
  }

  // Waits until `descriptor` (-1 for none) can be read.
  Woken Wait(int descriptor, std::chrono::milliseconds timeout = kForever) const {
    std::array<pollfd, 2> watched = {{{event_.get(), POLLIN, 0}, {descriptor, POLLIN, 0}}};
    while (poll(watched.data(), watched.size(), static_cast<int>(timeout.count())) < 0 &&
           errno == EINTR) {
    }
    if (watched[0].revents != 0) return Woken::kByInterrupt;
    return watched[1].revents != 0 ? Woken::kByInput : Woken::kByTimeout;
  }

 private:
  Descriptor event_{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
};

}  // namespace jobcast
