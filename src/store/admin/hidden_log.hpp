#pragma once

#include "storage/volume.hpp"
#include "store/file/header.hpp"

namespace belga::store {

// What an opener found beside the data file, for one checkpoint.
enum class FoundLog { none, without_records, with_records };

// Returns an error if the checkpoint may have a log that cannot be seen from here, because the
// checkpoint alone would then pass an old state off as the current one. A log that was simply
// removed is no error: that is how users go back to the last checkpoint.
inline std::optional<Error> hidden_log(storage::Volume& volume, const Header& header,
                                       FoundLog found, bool has_other_writer) {
  const bool has_log = header.tells_of_log() ? header.is_logging != 0 : has_other_writer;
  if (!has_log || found == FoundLog::with_records) return std::nullopt;
  const char* why = nullptr;
  if (volume.is_mounted_alone()) {
    why = "the file is mounted without its directory; mount the directory instead";
  } else if (found == FoundLog::none && has_other_writer) {
    why = "its writer has the log under another name; open it by the writer's path";
  } else if (found == FoundLog::none && volume.has_other_names()) {
    why = "the file has several hard links; open the one beside the log, or a copy of the file";
  }
  if (why == nullptr) return std::nullopt;
  return Error(ErrorCode::io, "the latest writes to " + volume.name() +
                                  " may be in a log that cannot be seen from here: " + why);
}

}  // namespace belga::store
