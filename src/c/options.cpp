#include "c/options.hpp"

#include <limits>

#include "belga/log.hpp"
#include "c/handle.hpp"

namespace belga::c {
namespace {

static_assert(Index{BELGA_INDEX_BTREE} == Index::btree &&
              Index{BELGA_INDEX_BELGA} == Index::belga &&
              Index{BELGA_INDEX_ADAPTIVE} == Index::adaptive);
static_assert(LogLevel{BELGA_LOG_OFF} == LogLevel::off &&
              LogLevel{BELGA_LOG_WARNING} == LogLevel::warning &&
              LogLevel{BELGA_LOG_INFO} == LogLevel::info &&
              LogLevel{BELGA_LOG_DEBUG} == LogLevel::debug);

// Calls use(field, its name after BELGA_OPTION_).
template <typename Use>
void with_field(Options& options, int name, const Use& use) {
  switch (name) {
    case BELGA_OPTION_MEMORY_BYTES:
      return use(options.memory_bytes, "MEMORY_BYTES");
    case BELGA_OPTION_INDEX:
      return use(options.index, "INDEX");
    case BELGA_OPTION_PAGE_BYTES:
      return use(options.page_bytes, "PAGE_BYTES");
    case BELGA_OPTION_READ_ONLY:
      return use(options.read_only, "READ_ONLY");
    case BELGA_OPTION_CREATE_IF_MISSING:
      return use(options.create_if_missing, "CREATE_IF_MISSING");
    case BELGA_OPTION_SYNC:
      return use(options.sync, "SYNC");
    case BELGA_OPTION_DIRECT_IO:
      return use(options.direct_io, "DIRECT_IO");
    case BELGA_OPTION_IO_URING:
      return use(options.io_uring, "IO_URING");
    case BELGA_OPTION_LOCK_TIMEOUT_MS:
      return use(options.lock_timeout, "LOCK_TIMEOUT_MS");
    case BELGA_OPTION_MAX_LOG_BYTES:
      return use(options.max_log_bytes, "MAX_LOG_BYTES");
    case BELGA_OPTION_COMPRESS:
      return use(options.compress, "COMPRESS");
    case BELGA_OPTION_BACKGROUND:
      return use(options.background, "BACKGROUND");
    case BELGA_OPTION_SHARED_WRITERS:
      return use(options.shared_writers, "SHARED_WRITERS");
    case BELGA_OPTION_EXPIRING:
      refuse("BELGA_OPTION_EXPIRING is an option of belga_create_table");
    default:
      refuse("this release has no option " + std::to_string(name));
  }
}

std::uint64_t number_of(auto field) { return static_cast<std::uint64_t>(field); }
std::uint64_t number_of(std::chrono::milliseconds field) { return field.count(); }

template <typename Field>
Field greatest(Field /*field*/) {
  return std::numeric_limits<Field>::max();
}
Index greatest(Index /*field*/) { return Index::adaptive; }
std::chrono::milliseconds greatest(std::chrono::milliseconds /*field*/) {
  return std::chrono::milliseconds::max();
}

template <typename Field>
void set_field(Field& field, const char* name, std::uint64_t value) {
  const std::uint64_t most = number_of(greatest(field));
  if (value > most) {
    refuse("BELGA_OPTION_" + std::string(name) + " takes 0 to " + std::to_string(most) + ", not " +
           std::to_string(value));
  }
  field = static_cast<Field>(value);
}

void set_option(Options& options, const belga_option& option) {
  with_field(options, option.name,
             [&](auto& field, const char* name) { set_field(field, name, option.value); });
}

}  // namespace

Options store_options(const belga_option* options, std::size_t count) {
  Options chosen;
  for (const belga_option& option : array_of(options, count, "options")) set_option(chosen, option);
  return chosen;
}

bool compress_option(const belga_option* options, std::size_t count, bool otherwise) {
  for (const belga_option& option : array_of(options, count, "options")) {
    if (option.name == BELGA_OPTION_COMPRESS) continue;
    refuse("this call's one option is BELGA_OPTION_COMPRESS, not " + std::to_string(option.name));
  }
  return count == 0 ? otherwise : store_options(options, count).compress;
}

TableOptions table_options(const belga_option* options, std::size_t count) {
  TableOptions chosen;
  for (const belga_option& option : array_of(options, count, "options")) {
    if (option.name == BELGA_OPTION_COMPRESS) {
      set_field(chosen.compress, "COMPRESS", option.value);
    } else if (option.name == BELGA_OPTION_EXPIRING) {
      set_field(chosen.expiring, "EXPIRING", option.value);
    } else {
      refuse("a table's options are BELGA_OPTION_COMPRESS and BELGA_OPTION_EXPIRING, not " +
             std::to_string(option.name));
    }
  }
  return chosen;
}

}  // namespace belga::c

using namespace belga::c;

belga_code belga_validate(const belga_option* options, size_t option_count, belga_error* error) {
  return guarded(error, [&] { belga::validate(store_options(options, option_count)); });
}

belga_code belga_get_option(const belga_db* store, int name, uint64_t* value, belga_error* error) {
  return guarded(error, [&] {
    std::uint64_t& given = output(value, "value");
    if (name == BELGA_OPTION_COMPRESS) {
      given = number_of(reader_of(store).is_compressed());
    } else if (name == BELGA_OPTION_EXPIRING) {
      given = number_of(reader_of(store).is_expiring());
    } else {
      belga::Options options = store_of(store).options();
      with_field(options, name, [&](auto field, const char*) { given = number_of(field); });
    }
  });
}

belga_code belga_set_log_level(int level, belga_error* error) {
  return guarded(error, [&] {
    if (level < BELGA_LOG_OFF || level > BELGA_LOG_DEBUG) {
      refuse("there is no log level " + std::to_string(level));
    }
    belga::set_log_level(belga::LogLevel{level});
  });
}

belga_code belga_set_log_callback(belga_log_callback callback, void* context, belga_error* error) {
  return guarded(error, [&] {
    if (callback == nullptr) return belga::set_log_callback(nullptr);
    belga::set_log_callback([callback, context](belga::LogLevel level, std::string_view line) {
      callback(context, static_cast<int>(level), std::string(line).c_str());
    });
  });
}

const char* belga_version() { return BELGA_VERSION; }
