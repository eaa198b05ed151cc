// Logs whose records hold any bytes, and which may then be damaged. Recovery must either report
// corruption or give a sound store.
#include "store_image.hpp"

namespace belga::fuzz {
namespace {

void write_log(Image& image, FuzzedDataProvider& input) {
  StringDevice device(image.log);
  storage::LogWriter writer(device, image.header().log_start(), 0, false);
  for (int left = input.ConsumeIntegralInRange(1, 8); left > 0; --left) {
    const std::string record = input.ConsumeRandomLengthString();
    writer.prepare(record);
    writer.append();
    if (input.ConsumeBool()) writer.mark_synced(writer.end());
  }
  if (input.ConsumeBool()) scribble(input, image.log, 0, image.log.size());
  if (input.ConsumeBool()) {
    image.log.resize(input.ConsumeIntegralInRange<std::size_t>(1, image.log.size()));
  }
}

bool recovers_or_reports(Image& image) try {
  const Db db = image.open(image_options());
  return store::inspect(store::Access::engine(db)).problems.empty();
} catch (const Error& error) {
  return error.code() == ErrorCode::corruption;
}

}  // namespace
}  // namespace belga::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  belga::fuzz::Image image = belga::fuzz::pick_image(input);
  belga::fuzz::write_log(image, input);
  if (!belga::fuzz::recovers_or_reports(image)) std::abort();
  return 0;
}
