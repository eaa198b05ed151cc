// Headers with any fields, with and without a valid checksum, in a file of any length.
#include "store_image.hpp"

namespace belga::fuzz {
namespace {

void damage_header(Image& image, FuzzedDataProvider& input) {
  const std::size_t copy = input.ConsumeBool() ? 1 : 0;
  const std::size_t start = copy * store::header_bytes;
  const std::size_t fields = offsetof(store::Header, reserved);
  const std::size_t flags = input.PickValueInArray({std::size_t{0}, std::size_t{0},
                                                    offsetof(store::Header, group_in_second_copy),
                                                    offsetof(store::Header, group_full)});
  scribble(input, image.data, start + flags, flags == 0 ? fields : 1);

  const auto header = storage::load<store::Header>(image.data.data() + start);
  StringDevice device(image.data);
  const int sealed_copies = input.ConsumeIntegralInRange(0, 3);
  if (sealed_copies > 0) store::HeaderImage(header).write(device, copy);
  if (sealed_copies > 1) store::HeaderImage(header).write(device, 1 - copy);
}

}  // namespace
}  // namespace belga::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  belga::fuzz::Image image = belga::fuzz::pick_image(input);
  for (int left = input.ConsumeIntegralInRange(1, 3); left > 0; --left) {
    belga::fuzz::damage_header(image, input);
  }
  if (input.ConsumeIntegral<std::uint8_t>() == 1) {
    image.data.resize(input.ConsumeIntegralInRange<std::size_t>(1, 2 * image.data.size()));
  }
  belga::fuzz::use(image, input);
  return 0;
}
