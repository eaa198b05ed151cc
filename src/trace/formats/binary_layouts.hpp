// The packed little-endian records of libCacheSim and vscsi.
#pragma once

#include <optional>
#include <string_view>

#include "storage/bytes.hpp"
#include "trace/input/input.hpp"

namespace belga::trace {

struct BinaryField {
  std::size_t at = 0;
  std::size_t bytes = 0;  // 0 if the layout has no such field.

  std::uint64_t of(const char* record) const {
    if (bytes == 8) return storage::load<std::uint64_t>(record + at);
    // Every field but the last has four bytes from its start, and the last has at least as many.
    return storage::load<std::uint32_t>(record + at) & ((std::uint64_t{1} << 8 * bytes) - 1);
  }
};

struct BinaryLayout {
  // A word for each field, of a letter and its bytes: t time, k key, s size, o operation,
  // n namespace or tenant, x the next access, v version, and - for any other.
  constexpr explicit BinaryLayout(std::string_view fields) {
    for (std::size_t word = 0; word < fields.size(); word += 3) {
      const BinaryField field{bytes, static_cast<std::size_t>(fields[word + 1] - '0')};
      BinaryField* const named[] = {&time, &key, &size, &op, &tenant, &next_access, &version};
      const std::size_t which = std::string_view("tksonxv").find(fields[word]);
      if (which != std::string_view::npos) *named[which] = field;
      bytes += field.bytes;
    }
  }

  std::size_t bytes = 0;
  BinaryField time, key, size, op, tenant, next_access, version;
};

inline constexpr BinaryLayout oracle_general("t4 k8 s4 x8");
inline constexpr BinaryLayout oracle_general_opns("t4 k8 s4 o1 n2 x8");
inline constexpr BinaryLayout lcs_2("t4 k8 s4 o1 n3 x8");
inline constexpr BinaryLayout lcs_3("t4 k8 s8 o1 n3 -4 x8");
inline constexpr BinaryLayout vscsi_1("-4 s4 -4 o2 -1 v1 k8 t8");
inline constexpr BinaryLayout vscsi_2("o2 -1 v1 -4 s4 -4 k8 t8 -8");

inline constexpr std::uint64_t lcs_magic = 0x123456789abcdef0;

// The whole records among the first bytes. They last until the input is read.
std::vector<const char*> head_records(Input& input, const BinaryLayout& layout);
// Whether most of them have a time that goes on and a next access that could be one.
bool could_be_oracle(Input& input, const BinaryLayout& layout);
std::optional<BinaryLayout> find_vscsi_layout(Input& input);

}  // namespace belga::trace
