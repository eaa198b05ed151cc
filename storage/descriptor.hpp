#pragma once

#include <fcntl.h>

#include <array>
#include <filesystem>
#include <mutex>
#include <string>
#include <utility>

namespace belga::storage {

// Throws the Error that stands for an errno value: "cannot ACTION: cause".
[[noreturn]] void throw_system_error(int error_number, const std::string& action);

// An open file descriptor. It is never 0, 1 or 2, where a stray print would land in it, and it
// belongs to this process alone: exec and fork both close the child's copy, so that no child keeps
// a lock or a removed file alive.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(Descriptor&& other) noexcept { *this = std::move(other); }
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  // These two are empty, with errno set, on failure. Paths are relative to `directory`.
  static Descriptor open(int directory, const char* path, int flags, unsigned mode = 0666) noexcept;
  // A new file named `stem` and a random ending, which is added to `stem`.
  static Descriptor uniquely_named(int directory, std::string& stem, unsigned mode);
  // A new file in `directory` with no name.
  static Descriptor unnamed(const std::filesystem::path& directory);

  explicit operator bool() const { return number_ >= 0; }
  int number() const { return number_; }

  // flock, which unlike fcntl's locks also keeps out a second open in this process. False, with
  // errno set, on failure. Closing then drops this lock and any on its bytes, even while a child on
  // its way to exec has a copy.
  bool try_lock(bool exclusive) noexcept;
  void unlock() const noexcept;

 private:
  friend struct OpenDescriptors;
  explicit Descriptor(int number) noexcept;

  int number_ = -1;
  pid_t locked_by_ = 0;
  Descriptor* previous_ = nullptr;  // Among all that are open.
  Descriptor* next_ = nullptr;
};

// Occupies whichever of 0, 1 and 2 the host has closed, while a descriptor is being made. Using
// a placeholder fails just as using a closed descriptor does.
class StandardStreamsReserved {
 public:
  StandardStreamsReserved() noexcept;
  ~StandardStreamsReserved();
  StandardStreamsReserved(const StandardStreamsReserved&) = delete;
  StandardStreamsReserved& operator=(const StandardStreamsReserved&) = delete;

 private:
  std::unique_lock<std::mutex> lock_;
  std::array<bool, 3> is_placeholder_ = {};
};

}  // namespace belga::storage
