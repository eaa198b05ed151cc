// Belga throws its failures, and LevelDB returns them.
#pragma once

#include <leveldb/slice.h>
#include <leveldb/status.h>

#include <filesystem>

#include "belga/error.hpp"

namespace belga::as_leveldb {

inline std::string_view view_of(const leveldb::Slice& bytes) {
  return {bytes.data(), bytes.size()};
}
// An empty slice must not be null.
inline leveldb::Slice slice_of(std::string_view bytes) {
  return {bytes.empty() ? "" : bytes.data(), bytes.size()};
}

// A status of LevelDB's own, on its way through code that throws.
class Failure : public std::runtime_error {
 public:
  explicit Failure(const leveldb::Status& status)
      : std::runtime_error(status.ToString()), status_(status) {}
  const leveldb::Status& status() const { return status_; }

 private:
  leveldb::Status status_;
};

inline void require_ok(const leveldb::Status& status) {
  if (!status.ok()) throw Failure(status);
}

// No failure is NotFound, which programs take for an absent key.
inline leveldb::Status status_of(const Error& error) {
  switch (error.code()) {
    case ErrorCode::invalid_argument:
    case ErrorCode::limit_exceeded:
      return leveldb::Status::InvalidArgument(error.what());
    case ErrorCode::not_a_store:
    case ErrorCode::corruption:
      return leveldb::Status::Corruption(error.what());
    case ErrorCode::unsupported_version:
      return leveldb::Status::NotSupported(error.what());
    default:
      return leveldb::Status::IOError(error.what());
  }
}

template <typename Call>
leveldb::Status guarded(const Call& call) {
  try {
    call();
    return leveldb::Status::OK();
  } catch (const Error& error) {
    return status_of(error);
  } catch (const Failure& failure) {
    return failure.status();
  } catch (const std::exception& error) {
    return leveldb::Status::IOError(error.what());
  }
}

}  // namespace belga::as_leveldb
