#include "trace/table/names.hpp"

#include <array>

#include "trace/text.hpp"

namespace belga::trace {
namespace {

// A word that starts with '*' is the end of a name.
struct HintWords {
  Hint hint;
  std::string_view words;
};

constexpr auto hint_words = std::to_array<HintWords>({
    {Hint::object, "key keys cachekey object obj hashids blockids blockhashes"},
    {Hint::resource, "*url *uri urlpath requestpath resource target"},
    {Hint::place, "*offset *lba lbn lpn block blk startblock *sector page address addr"},
    {Hint::container,
     "*volume vol *disk *device dev drive lun asu file filepath filehandle fh fd path inode ino "
     "*namespace ns keyspace *tenant table tablespace space relation rel relfilenode db database "
     "cf columnfamily collection bucket container partition shard pool host server node vm"},
    {Hint::operation,
     "op operation opcode optype operationtype cmd command action *method verb rw rwbs rwflag "
     "readwrite readorwrite iotype ioop requesttype reqtype accesstype"},
    {Hint::write_flag, "iswrite write writeflag isput isset isupdate isstore"},
    {Hint::read_flag, "isread read readflag isget isload"},
    {Hint::delete_flag, "isdelete isdel delete isdiscard istrim"},
    {Hint::maybe_operation,
     "*type *event *kind *action *operation mode access direction io call syscall api w wr"},
    {Hint::measure,
     "*time *timestamp *unix *epoch ts date *size *length len *bytes *latency *duration *count "
     "*hit *hits miss "
     "cached response version ttl *status ok success pid tid process thread cpu core queue seq "
     "sectors blocks priority flags"},
});

bool has_word(std::string_view words, std::string_view name) {
  return std::ranges::any_of(split(words, ' '), [&](std::string_view word) {
    return word.starts_with('*') ? name.ends_with(word.substr(1)) : name == word;
  });
}

}  // namespace

std::string plain_name(std::string_view name) {
  std::string plain = lower_case(trim(name));
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == ' ' || c == '-'; }, '_');
  return plain;
}

std::optional<Role> role_of_name(std::string_view name) {
  const std::string plain = plain_name(name);
  if (plain == "key") return Role::key;
  if (is_one_of(plain, {"op", "operation", "opcode", "op_type", "cmd", "command"})) return Role::op;
  if (is_one_of(plain, {"value", "val"})) return Role::value;
  if (is_one_of(plain, {"size", "value_size", "obj_size", "object_size", "bytes", "length",
                        "response_size"})) {
    return Role::size;
  }
  if (is_one_of(plain, {"op_count", "repeat"})) return Role::repeat;
  if (is_one_of(plain, {"count", "scan_length", "limit"})) return Role::scan_length;
  return std::nullopt;
}

bool may_name_a_key(std::string_view name) {
  const std::string plain = plain_name(name);
  return plain.ends_with("_id") || plain.ends_with("_key") ||
         is_one_of(plain, {"keys", "lbn", "lba", "block", "sector", "offset", "address", "addr",
                           "page", "object", "id", "url", "path", "item", "disk", "device"});
}

bool never_names_a_key(std::string_view name) {
  const std::string plain = plain_name(name);
  return role_of_name(plain).value_or(Role::key) != Role::key || plain.ends_with("_time") ||
         plain.ends_with("_size") ||
         is_one_of(plain, {"time", "timestamp", "ts", "version", "ttl", "latency", "type"});
}

bool names_a_key(std::string_view name) {
  const std::string plain = plain_name(name);
  // "Export by user id" is a title.
  return plain == "key" || (may_name_a_key(plain) && std::ranges::count(plain, '_') < 2);
}

bool is_known_name(std::string_view name) { return names_a_key(name) || never_names_a_key(name); }

std::string bare_name(std::string_view name) {
  name = name.substr(0, name.find_first_of("(["));  // A unit.
  std::string bare = lower_case(name.substr(name.rfind('.') + 1));
  std::erase_if(bare, [](char c) { return !is_digit(c) && (c < 'a' || c > 'z'); });
  return bare;
}

Hint hint_of(std::string_view name) {
  const std::string bare = bare_name(name);
  for (const std::string_view suffix :
       {"", "id", "no", "nr", "num", "number", "name", "index", "idx", "uuid", "addr", "address"}) {
    if (!bare.ends_with(suffix)) continue;
    const std::string_view stem = std::string_view(bare).substr(0, bare.size() - suffix.size());
    for (const auto& [hint, words] : hint_words) {
      // "op_id" numbers the requests.
      const bool takes_suffix =
          hint < Hint::operation || hint == Hint::measure || is_one_of(suffix, {"", "name"});
      if (takes_suffix && has_word(words, stem)) return hint;
    }
  }
  return Hint::none;
}

}  // namespace belga::trace
