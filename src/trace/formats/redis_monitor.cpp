// What Redis's MONITOR prints: time [database client] "command" "argument" ...
#include <unordered_map>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/op_map.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// A letter for each argument; those after a '*' repeat to the end.
//   g p d  a key that is read, written or deleted    v  the value of the key before
//   -      no key                                    n  how many of the next arguments count
//   $      (takes none) the last argument is no key  s  all up to STREAMS; half of the rest count
//   t      all up to STORE or STOREDIST
struct RedisCommands {
  std::string_view arguments;
  std::string_view names;
};

constexpr auto redis_commands = std::to_array<RedisCommands>({
    {"g",
     "get getex getrange substr strlen getbit bitcount bitpos bitfield_ro type ttl pttl expiretime "
     "pexpiretime dump sort_ro hget hmget hgetall hkeys hvals hlen hexists hstrlen hscan "
     "hrandfield httl hpttl hgetex lrange lindex llen lpos smembers sismember smismember scard "
     "srandmember sscan zrange zrevrange zrangebyscore zrevrangebyscore zrangebylex zrevrangebylex "
     "zscore zmscore zrank zrevrank zcard zcount zlexcount zscan zrandmember xrange xrevrange xlen "
     "xpending geopos geodist geohash geosearch georadius_ro georadiusbymember_ro"},
    {"gtp", "sort"},
    {"g----tp", "georadius"},
    {"g---tp", "georadiusbymember"},
    {"p",
     "append setrange setbit bitfield incr decr incrby decrby incrbyfloat expire pexpire expireat "
     "pexpireat persist restore hset hsetnx hsetex hmset hdel hgetdel hincrby hincrbyfloat hexpire "
     "hpexpire hpersist lpush rpush lpushx rpushx lpop rpop lset lrem ltrim linsert sadd srem spop "
     "zadd zincrby zrem zpopmin zpopmax zremrangebyscore zremrangebyrank zremrangebylex xadd xdel "
     "xtrim xack xclaim xautoclaim xsetid pfadd geoadd"},
    {"pv", "set setnx getset"},
    {"p-v", "setex psetex"},
    {"*pv", "mset msetnx"},
    {"*g", "mget exists touch watch sinter sunion sdiff pfcount"},
    {"*d", "del unlink getdel"},
    {"dp", "rename renamenx"},
    {"gp", "copy"},
    {"pg", "zrangestore geosearchstore"},
    {"pp", "rpoplpush brpoplpush lmove blmove smove"},
    {"p*g", "sinterstore sunionstore sdiffstore pfmerge"},
    {"-p*g", "bitop"},
    {"-g", "object xinfo"},
    {"-p", "xgroup"},
    {"$*p", "blpop brpop bzpopmin bzpopmax"},
    {"n*g", "zunion zinter zdiff zintercard sintercard"},
    {"n*p", "lmpop zmpop"},
    {"-n*p", "blmpop bzmpop"},
    {"pn*g", "zunionstore zinterstore zdiffstore"},
    {"s*g", "xread xreadgroup"},
    // The commands that a script runs have lines of their own.
    {"",
     "eval evalsha eval_ro evalsha_ro fcall fcall_ro script function ping echo info select auth "
     "hello client config command cluster multi exec discard unwatch publish spublish subscribe "
     "unsubscribe psubscribe punsubscribe ssubscribe sunsubscribe pubsub scan keys randomkey "
     "dbsize time quit reset slowlog latency memory acl wait replconf readonly readwrite role save "
     "bgsave bgrewriteaof lastsave monitor"},
});

// Leaves the quoted words in `line`. Redis before 2.6 wrote "(db 1)", or nothing for database 0.
std::optional<std::uint64_t> take_redis_database(std::string_view& line) {
  if (line.starts_with('+')) line.remove_prefix(1);
  const std::string_view time = take_word(line);
  const std::size_t quote = line.find(" \"");
  if (!contains(time, ".") || !parse_real(time) || quote == std::string_view::npos) {
    return std::nullopt;
  }
  const std::string_view source = trim(line.substr(0, quote));
  line.remove_prefix(quote);
  if (source.empty()) return 0;
  if (source.starts_with("(db ")) return parse_unsigned(source.substr(4, source.size() - 5));
  if (!source.starts_with('[') || !source.ends_with(']')) return std::nullopt;
  return parse_unsigned(source.substr(1, source.find(' ') - 1));
}

// The text after an opening quote. False if it is not closed, or has an escape that Redis has not.
bool take_redis_string(std::string_view& line, std::string& bytes) {
  constexpr std::string_view letters = "nrtab\\\"";
  constexpr std::string_view meanings = "\n\r\t\a\b\\\"";
  for (;;) {
    const auto stop = std::ranges::find_if(line, [](char c) { return c == '"' || c == '\\'; });
    if (stop == line.end()) return false;
    bytes.append(line.begin(), stop);
    line = {stop + 1, line.end()};
    if (*stop == '"') return true;
    if (line.empty()) return false;
    if (const std::size_t at = letters.find(line[0]); at != std::string_view::npos) {
      bytes += meanings[at];
      line.remove_prefix(1);
    } else if (const int byte = hex_byte(line.substr(1)); line[0] == 'x' && byte >= 0) {
      bytes += static_cast<char>(byte);
      line.remove_prefix(3);
    } else {
      return false;
    }
  }
}

class RedisMonitorReader : public Reader {
 public:
  RedisMonitorReader(Input& input, const ReadOptions& options)
      : input_(input), lines_(input), ops_(options.op_map) {
    for (const RedisCommands& commands : redis_commands) {
      for (const auto name : split(commands.names, ' ')) arguments_[name] = commands.arguments;
    }
  }

  bool next(Request& request) override {
    while (done_ == requests_.size()) {
      std::string_view line;
      requests_.clear();
      done_ = 0;
      if (!lines_.next(line)) return false;
      line = trim(line);
      if (!is_one_of(line, {"", "OK", "+OK"}) && line[0] != '#') read_line(line);
    }
    request = requests_[done_++];
    // Keys of database 0 stay as they are, unless they could be taken for another's.
    if (database_ != 0 || request.text.empty() || request.text[0] == '[') {
      request.text = (key_ = "[" + std::to_string(database_) + "]") += request.text;
    }
    return true;
  }

 private:
  void read_line(std::string_view line) {
    const std::optional<std::uint64_t> database = take_redis_database(line);
    if (!database) input_.reject(R"(expected TIME [DATABASE CLIENT] "COMMAND" "ARGUMENT" ...)");
    database_ = *database;
    read_words(line);
    const std::string command = lower_case(words_[0]);
    const auto known = arguments_.find(command);
    std::optional<Meaning> meaning = ops_.mapped(command);
    if (!meaning && known == arguments_.end()) meaning = ops_.otherwise();
    if (known == arguments_.end() && !meaning) return skip_unknown(command);
    if (meaning && meaning->skip) return input_.skip("for the command " + excerpt(command));
    const bool has_keys = known != arguments_.end() && !known->second.empty();
    if (has_keys || meaning) add_requests(has_keys ? known->second : "g");
    if (requests_.empty()) input_.skip("for having no key");
    for (Request& request : requests_) {
      if (meaning) request.op = meaning->op;
      if (request.op != Op::put) request.value.reset();
    }
  }

  void read_words(std::string_view line) {
    words_.clear();
    bytes_.clear();
    bytes_.reserve(line.size());  // So that the words stay where they are.
    while (!line.empty()) {
      const std::size_t start = bytes_.size();
      const bool opens = line.starts_with(" \"");
      if (opens) line.remove_prefix(2);
      if (!opens || !take_redis_string(line, bytes_)) {
        input_.reject("word " + std::to_string(words_.size() + 1) +
                      " of the command is not a whole string in quotes");
      }
      words_.push_back(std::string_view(bytes_).substr(start));
    }
  }

  void add_requests(std::string_view letters) {
    const std::size_t star = letters.find('*');
    std::span<const std::string_view> rest = std::span(words_).subspan(1);
    for (std::size_t at = 0; !rest.empty(); ++at) {
      if (at == letters.size()) at = star;
      if (at == std::string_view::npos) break;
      rest = take_argument(letters[at], rest);
    }
  }

  // The patterns that follow BY and GET may be any word.
  static std::span<const std::string_view> after_store(std::span<const std::string_view> words) {
    for (std::size_t at = 0; at < words.size(); ++at) {
      const std::string word = lower_case(words[at]);
      if (is_one_of(word, {"store", "storedist"})) return words.subspan(at + 1);
      if (is_one_of(word, {"by", "get"})) ++at;
    }
    return {};
  }

  std::span<const std::string_view> take_argument(char letter,
                                                  std::span<const std::string_view> words) {
    if (letter == '*') return words;
    if (letter == '$') return words.first(words.size() - 1);
    const std::span<const std::string_view> rest = words.subspan(1);
    if (letter == 'n') {
      return rest.first(std::min<std::size_t>(rest.size(), parse_unsigned(words[0]).value_or(0)));
    }
    if (letter == 's') {
      while (words.size() > 1 && !same_letters(words[0], "streams")) words = words.subspan(1);
      return words.subspan(1, (words.size() - 1) / 2);
    }
    if (letter == 't') return after_store(words);
    if (letter == 'v') {
      requests_.back().value = words[0];
      requests_.back().value_bytes = words[0].size();
    } else if (letter != '-') {
      const Op op = letter == 'g' ? Op::get : letter == 'p' ? Op::put : Op::del;
      requests_.push_back({.op = op, .text = words[0]});
    }
    return rest;
  }

  void skip_unknown(const std::string& command) {
    constexpr std::size_t most_warnings = 5;
    input_.skip("as unknown commands");
    if (input_.warnings().size() >= most_warnings) return;
    input_.warn("the command " + excerpt(command) +
                " is left out; --op-map NAME=get (or put, del, skip) says what it does to its "
                "first argument");
  }

  Input& input_;
  Lines lines_;
  OpMap ops_;
  std::unordered_map<std::string_view, std::string_view> arguments_;
  std::uint64_t database_ = 0;
  std::string bytes_;
  std::vector<std::string_view> words_;
  std::vector<Request> requests_;
  std::size_t done_ = 0;
  std::string key_;
};

}  // namespace

std::unique_ptr<Reader> read_redis_monitor(Input& input, const ReadOptions& options) {
  return std::make_unique<RedisMonitorReader>(input, options);
}

bool is_redis_monitor_line(std::string_view line) {
  return take_redis_database(line) && trim(line).ends_with('"');
}

}  // namespace belga::trace
