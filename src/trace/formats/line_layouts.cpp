#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/input/line_pattern.hpp"
#include "trace/op_map.hpp"
#include "trace/store_keys.hpp"
#include "trace/table/joined_key.hpp"
#include "trace/text.hpp"

namespace belga::trace {

std::span<const LineLayout> line_layouts() {
  static const std::vector<LineLayout> layouts{
      {"rocksdb-analyzer",
       "0x%x %d %d %d %u",
       {"0x%x %o %f %s %d"},
       "0=get,1=put,2=del,3=del,4=del,5=put,6=scan,7=scan,8=get,9=put"},
      {"ibm-object-store",
       "%d REST.%w.OBJECT *",
       {"%d REST.%o.OBJECT %k %s*", "%d REST.%o.OBJECT %k"},
       "copy=put"},
      {"s3-access",
       "%w %w [%w %w] %w %w %w REST.%w.*",
       {R"(%w %k [%w %w] %w %w %w REST.%o.OBJECT %k "*" %w %w %w %s*)",
        "%w %w [%w %w] %w %w %w %w.*"},
       "copy=put,*=skip"},
      {"blkparse",
       "%d,%d %d %d %d.%d %d %w %w*",
       {"%n,%n %d %d %w %d Q %o %n + %b*", "*"},
       "R*=get,W*=put,D*=del,FR*=get,FW*=put,*=skip"},
      {"fio",
       "fio version %d iolog",
       {"fio version %d iolog", "%d %k %o %n %s", "%k %o %n %s", "%d %w %w", "%w %w"},
       "sync=skip,datasync=skip,wait=skip"},
      {"memcached-watch",
       "ts=%w gid=%d type=*",
       {"ts=%w gid=%d type=%o key=%p status=%m* size=%s*", "ts=%w gid=%d type=%o key=%p status=%m*",
        "ts=%w gid=%d type=%o key=%p*", "ts=%w gid=*", "skipped=%d", "OK"},
       "item_get=get,item_store=put,deleted=del,*=skip"},
  };
  return layouts;
}

bool LineLayout::is_proved_by(std::span<const std::string_view> lines) const {
  const auto has_sign = [this](std::string_view line) { return line_matches(sign, line); };
  const auto fits = [this](std::string_view line) {
    return std::ranges::any_of(patterns, [&](auto pattern) { return line_matches(pattern, line); });
  };
  constexpr std::size_t early_lines = 20;
  return std::ranges::any_of(lines.first(std::min(lines.size(), early_lines)), has_sign) &&
         share_of(lines, fits) >= 0.5;
}

namespace {

class LineLayoutReader : public Reader {
 public:
  LineLayoutReader(Input& input, const LineLayout& layout, const ReadOptions& options)
      : input_(input), lines_(input), layout_(layout), ops_(options.op_map, layout.ops) {
    has_store_keys_ = contains(layout.patterns[0], "%f");
    const std::string_view pattern =
        *std::ranges::find_if(layout.patterns, [](auto each) { return contains(each, "%o"); });
    std::size_t parts = 0;
    for (const std::string_view field : split(pattern, '%')) {
      if (field.starts_with('k') || field.starts_with('n')) joined_key_.add_part(parts++);
    }
  }

  bool next(Request& request) override {
    for (std::string_view line; lines_.next(line);) {
      if (trim(line).empty() || line[0] == '#') continue;
      const auto matches = [&](auto pattern) { return match_line(pattern, line, fields_); };
      if (std::ranges::none_of(layout_.patterns, matches))
        input_.reject(excerpt(line) + " is no line of the format " + std::string(layout_.name));
      if (read_fields(request)) return true;
    }
    return false;
  }

 private:
  std::optional<std::string_view> field(char letter) const {
    const auto found = std::ranges::find(fields_, letter, &PatternField::letter);
    return found == fields_.end() ? std::nullopt : std::optional(found->text);
  }

  bool read_fields(Request& request) {
    request = {};
    const std::optional<std::string_view> op = field('o');
    if (!op) input_.skip("for having no request");
    if (!op || !ops_.read(input_, *op, request.op)) return false;
    request.text = key();
    details_ = {.is_miss = request.op == Op::get && field('m').value_or("found") != "found",
                .is_seek = request.op == Op::scan};
    request.scan_length = details_.is_seek ? 1 : 0;
    // A log has the size 0 where it knows none.
    constexpr std::uint64_t sector_bytes = 512;
    const std::uint64_t bytes = parse_unsigned(field('s').value_or("")).value_or(0) +
                                parse_unsigned(field('b').value_or("")).value_or(0) * sector_bytes;
    if (bytes != 0 || (request.op == Op::put && field('s') == "0")) request.value_bytes = bytes;
    return true;
  }

  std::string_view key() {
    if (const auto encoded = field('p')) return decoded_ = percent_decoded(*encoded);
    if (const auto hex = field('x')) {
      if (!decode_hex(*hex, decoded_)) input_.reject("the key " + excerpt(*hex) + " is not in hex");
      return key_in_family(amount_field(input_, field('f').value_or("0"), "column family"),
                           decoded_, key_);
    }
    key_parts_.clear();
    for (const auto& [letter, text] : fields_) {
      if (letter == 'k' || letter == 'n') key_parts_.push_back(text);
    }
    return joined_key_.join(input_, [this](std::size_t part) { return key_parts_[part]; });
  }

  Input& input_;
  Lines lines_;
  const LineLayout& layout_;
  OpMap ops_;
  std::vector<PatternField> fields_;
  std::vector<std::string_view> key_parts_;
  JoinedKey joined_key_;
  std::string decoded_;
  std::string key_;
};

}  // namespace

std::unique_ptr<Reader> read_line_layout(Input& input, const ReadOptions& options) {
  const auto layouts = line_layouts();
  return std::make_unique<LineLayoutReader>(
      input, *std::ranges::find(layouts, options.format, &LineLayout::name), options);
}

}  // namespace belga::trace
