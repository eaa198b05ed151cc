// The common and combined logs of Apache and nginx, as a table:
// [vhost] client ident user [time] "METHOD target protocol" status bytes ...
#include "trace/formats/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

namespace access {
enum : std::size_t { vhost, client, method, target, status, bytes, width };
constexpr std::string_view names = "vhost,client,method,target,status,bytes";
using Fields = std::array<std::string_view, width>;
}  // namespace access

// Old servers did not escape quotes, so the request ends only at one that a status follows.
std::size_t end_of_http_request(std::string_view text) {
  for (std::size_t at = 0; (at = text.find("\" ", at)) != std::string_view::npos; ++at) {
    std::string_view rest = text.substr(at + 1);
    const std::string_view status = take_word(rest);
    const std::size_t backslashes = at - (text.substr(0, at).find_last_not_of('\\') + 1);
    if (backslashes % 2 == 0 && (status == "-" || (status.size() == 3 && parse_unsigned(status)))) {
      return at;
    }
  }
  return std::string_view::npos;
}

// A user name may hold spaces, but a client's address is never "-".
void split_hosts(std::string_view text, access::Fields& fields) {
  const std::string_view first = take_word(text);
  const std::string_view second = take_word(text);
  take_word(text);
  const bool has_vhost = !trim(text).empty() && second != "-" && !first.ends_with(',');
  fields[access::vhost] = has_vhost ? first : "-";
  fields[access::client] = has_vhost ? second : first;
}

// Leaves the target empty for "-", a TLS handshake or other noise that a server logged.
void split_http_request(std::string_view request, access::Fields& fields) {
  const std::string_view method = fields[access::method] = take_word(request);
  const bool is_method = std::ranges::all_of(
      method, [](char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') || c == '-'; });
  fields[access::target] = is_method ? trim(request.substr(0, request.rfind(" HTTP/"))) : "";
}

bool split_access_line(std::string_view line, access::Fields& fields) {
  const std::size_t time_end = line.find("] \"");
  if (time_end == std::string_view::npos || line.find('"') < line.find(' ')) return false;
  const std::size_t time = line.rfind('[', time_end);
  if (time == std::string_view::npos || !is_digit(line[time + 1])) return false;
  std::string_view rest = line.substr(time_end + 3);
  const std::size_t request_end = end_of_http_request(rest);
  if (request_end == std::string_view::npos) return false;
  split_hosts(line.substr(0, time), fields);
  split_http_request(rest.substr(0, request_end), fields);
  rest.remove_prefix(request_end + 1);
  fields[access::status] = take_word(rest);
  const std::string_view bytes = take_word(rest);
  fields[access::bytes] = parse_unsigned(bytes) ? bytes : "";
  return true;
}

class AccessLogTable : public Table {
 public:
  AccessLogTable(Input& input, ReadOptions options)
      : input_(input), lines_(input), watches_vhost_(options.key_column.empty()) {
    std::vector<Column> columns;
    for (const auto name : split(access::names, ',')) columns.push_back({std::string(name)});
    if (options.key_column.empty()) options.key_column = "target";
    choice_ = choose_columns(columns, Content::requests, options, input);
    choice_.implied_ops = "*=skip";
    for (const std::size_t at : choice_.key) key_.add_part(at);
  }

  bool next(Cells& cells) override {
    access::Fields fields;
    do {
      std::string_view line;
      if (!lines_.next(line)) return false;
      fields[access::target] = {};
      if (trim(line).empty() || line[0] == '#') continue;
      if (!split_access_line(line, fields)) {
        input_.reject(R"(expected HOST IDENT USER [TIME] "METHOD TARGET PROTOCOL" STATUS BYTES)");
      }
      if (fields[access::target].empty()) input_.skip("for having no request");
    } while (fields[access::target].empty());
    for (std::size_t role = 0; role < role_count; ++role) {
      if (const auto& at = choice_.columns[role]) cells[role] = fields[*at];
    }
    cells.of(Role::key) = key_.join(input_, [&](std::size_t at) { return fields[at]; });
    if (watches_vhost_) watch_vhost(fields[access::vhost]);
    return true;
  }

 private:
  void watch_vhost(std::string_view vhost) {
    if (!first_vhost_) first_vhost_ = vhost;
    if (vhost == *first_vhost_) return;
    watches_vhost_ = false;
    input_.warn(
        "the log has several virtual hosts, which share their keys; --key-column vhost,target "
        "keeps them apart");
  }

  Input& input_;
  Lines lines_;
  bool watches_vhost_;
  JoinedKey key_;
  std::optional<std::string> first_vhost_;
};

}  // namespace

std::unique_ptr<Reader> read_access_log(Input& input, const ReadOptions& options) {
  return read_table(input, std::make_unique<AccessLogTable>(input, options), options);
}

bool is_access_log_line(std::string_view line) {
  access::Fields fields;
  return split_access_line(line, fields);
}

}  // namespace belga::trace
