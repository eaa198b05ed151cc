#include "cli/commands/commands.hpp"

namespace belga::cli {

void add_store_commands(Command& /*program*/) {}

}  // namespace belga::cli
