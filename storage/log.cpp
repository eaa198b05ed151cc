#include "storage/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <atomic>

#include "storage/uncancellable.hpp"

namespace belga {
namespace {

// None is ever destroyed, because another thread may be calling it, and a lock would not survive a
// fork. Each keeps the one before in sight of a leak checker.
struct Destination {
  LogCallback callback;
  const Destination* before = nullptr;
};

std::atomic<LogLevel> wanted_level{LogLevel::off};
std::atomic<const Destination*> destination{nullptr};

void print(LogLevel level, const std::string& message) {
  // Outside spdlog's registry, which is the host program's, and never destroyed, because a store
  // with static lifetime may log while the process exits.
  static spdlog::logger* const logger = [] {
    auto* made = new spdlog::logger("belga", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern("%n: %l: %v");
    made->set_level(spdlog::level::debug);
    return made;
  }();
  logger->log(level == LogLevel::warning ? spdlog::level::warn
              : level == LogLevel::info  ? spdlog::level::info
                                         : spdlog::level::debug,
              message);
}

}  // namespace

void set_log_level(LogLevel level) { wanted_level = level; }

void set_log_callback(LogCallback callback) {
  auto* const chosen = new Destination{std::move(callback)};
  chosen->before = destination.exchange(chosen);
}

void storage::log(LogLevel level, std::initializer_list<std::string_view> parts) noexcept try {
  if (level > wanted_level.load()) return;
  const Uncancellable uncancellable;
  std::string message;
  for (const std::string_view part : parts) message += part;
  const Destination* const chosen = destination;
  chosen != nullptr && chosen->callback ? chosen->callback(level, message) : print(level, message);
} catch (...) {
  // A line that cannot be logged is no reason to fail.
}

}  // namespace belga
