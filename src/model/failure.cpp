#include "model/failure.hpp"

#include <string>

namespace belga::model {

void fail(ErrorCode code, std::string_view subject, std::string_view cause) {
  throw Error(code, std::string(subject).append(": ").append(cause));
}

}  // namespace belga::model
