#include "c/failure.hpp"

#include <exception>
#include <new>
#include <string_view>

namespace belga::c {
namespace {

belga_code code_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_argument:
      return BELGA_INVALID_ARGUMENT;
    case ErrorCode::limit_exceeded:
      return BELGA_LIMIT_EXCEEDED;
    case ErrorCode::not_found:
      return BELGA_NOT_FOUND;
    case ErrorCode::locked:
      return BELGA_LOCKED;
    case ErrorCode::read_only:
      return BELGA_READ_ONLY;
    case ErrorCode::not_a_store:
      return BELGA_NOT_A_STORE;
    case ErrorCode::unsupported_version:
      return BELGA_UNSUPPORTED_VERSION;
    case ErrorCode::corruption:
      return BELGA_CORRUPTION;
    case ErrorCode::disk_full:
      return BELGA_DISK_FULL;
    case ErrorCode::io:
      return BELGA_IO;
  }
  return BELGA_UNEXPECTED;
}

// The nearest place at or before `at` that splits no UTF-8 character.
std::size_t character_start(std::string_view text, std::size_t at) {
  for (int steps = 0; steps < 3 && (text[at] & 0xC0) == 0x80; ++steps) --at;
  return at;
}

// A long message is one with a long path in it, and its cause comes last.
belga_code report(belga_error* error, belga_code code, std::string_view message) {
  if (error == nullptr) return code;
  constexpr std::size_t room = sizeof error->message - 1;
  constexpr std::size_t kept_bytes = room / 2 - 4;
  error->code = code;
  char* end = error->message;
  const auto append = [&end](std::string_view text) { end += text.copy(end, text.size()); };
  if (message.size() > room) {
    append(message.substr(0, character_start(message, kept_bytes)));
    append("...");
    message.remove_prefix(character_start(message, message.size() - kept_bytes));
  }
  append(message);
  *end = '\0';
  return code;
}

belga_code report(belga_error* error, belga_code code) {
  return report(error, code, belga_code_text(code));
}

}  // namespace

void refuse(const std::string& cause) { throw Error(ErrorCode::invalid_argument, cause); }

belga_code report_exception(belga_error* error) {
  // A cancelled thread unwinds without a C++ exception, and to stop it would abort the process.
  if (!std::current_exception()) throw;
  try {
    throw;
  } catch (const Error& failure) {
    return report(error, code_of(failure.code()), failure.what());
  } catch (const std::bad_alloc&) {
    return report(error, BELGA_NO_MEMORY);
  } catch (const SourceStopped&) {
    return report(error, BELGA_STOPPED);
  } catch (const std::exception& failure) {
    return report(error, BELGA_UNEXPECTED, failure.what());
  } catch (...) {
    return report(error, BELGA_UNEXPECTED);
  }
}

}  // namespace belga::c

const char* belga_code_text(belga_code code) {
  switch (code) {
    case BELGA_OK:
      return "success";
    case BELGA_ABSENT:
      return "no such record";
    case BELGA_INVALID_ARGUMENT:
      return "invalid argument";
    case BELGA_LIMIT_EXCEEDED:
      return "a limit is exceeded";
    case BELGA_NOT_FOUND:
      return "no such store, directory or table";
    case BELGA_LOCKED:
      return "the store is locked";
    case BELGA_READ_ONLY:
      return "the handle is read-only";
    case BELGA_NOT_A_STORE:
      return "the file is not a store";
    case BELGA_UNSUPPORTED_VERSION:
      return "the store was written by a newer release";
    case BELGA_CORRUPTION:
      return "the store is damaged";
    case BELGA_DISK_FULL:
      return "the disk is full";
    case BELGA_IO:
      return "the operating system reported a failure";
    case BELGA_NO_MEMORY:
      return "out of memory";
    case BELGA_STOPPED:
      return "the source stopped the bulk load";
    case BELGA_UNEXPECTED:
      return "an unexpected failure";
    default:
      return "an unknown code";
  }
}
