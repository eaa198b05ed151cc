#include "cli/trace_source.hpp"

#include "cli/output.hpp"

namespace belga::cli {
namespace {

char parse_delimiter(const std::string& text) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text == "space") return ' ';
  if (text.size() != 1 || text.find_first_of("\"\n\r") == 0) {
    refuse(excerpt(text) + " is not one character, 'tab' or 'space'");
  }
  return text[0];
}

}  // namespace

void add_text_options(Command& command, trace::ReadOptions& options) {
  command.text("--encoding", "NAME", options.encoding,
               "Such as windows-1252, or bytes; UTF-8 and UTF-16 are detected");
  command.count("--skip-lines", options.skip_lines, "Drop this many lines from the start");
  command.option(
      "--delimiter", "CHAR", "Between CSV fields: a character, tab or space",
      [&options](const std::string& text) { options.delimiter = parse_delimiter(text); });
  command.flag("--header", "The first row names the columns",
               [&options] { options.header = true; });
  command.flag("--no-header", "The first row is data", [&options] { options.header = false; });
  command.text("--key-column", "COLUMN", options.key_column,
               "A name, a position from 1, or a JSON path; in a trace, also A,B");
  command.text("--value-column", "COLUMN", options.value_column, "Likewise, or none");
}

void TraceSource::add_options(Command& command) {
  command.text("TRACE", "", path, "A trace, plain or in gzip, xz or zstd; - is standard input");
  command.group("Reading the trace");
  command.text("--format", "NAME", how.format,
               "Overrides detection: " + join(trace::trace_formats()));
  command.choice<trace::KeyType>("--key-type", {"auto", "u64", "text"}, options.key_type,
                                 "auto: numbers if every key is an unsigned decimal");
  add_text_options(command, how);
  command.text("--op-column", "COLUMN", how.op_column, "Likewise; with none every row is a get");
  command.text("--op-map", "NAME=OP,...", how.op_map,
               "What the trace's own operations mean, such as 0=get,1=put,2=skip");
  command.option("--size-column", "COLUMN", "Likewise, for value sizes",
                 [this](const std::string& column) {
                   how.size_column = column;
                   how.sizes = column != "none";
                 });
  command.text("--repeat-column", "COLUMN", how.repeat_column,
               "Likewise, for how many requests a row stands for");
  command.count("--limit", how.limit, "Stop reading after this many requests");
  command.flag("--skip-bad-lines", how.skip_bad_lines,
               "Go on past lines that cannot be read, and count them");
  command.flag("--no-comments", "A line that starts with # is data",
               [this] { how.comments = false; });
  command.option("-p,--property", "NAME=VALUE", "Overrides a property of a YCSB workload file",
                 [this](const std::string& property) { how.properties.push_back(property); });
  command.count("--seed", how.seed, "For YCSB workloads and randomised trees; default 1");
  command.text("--scratch", "DIR", options.scratch_directory,
               "Where scratch files go; default $TMPDIR");
}

trace::Trace TraceSource::read() const {
  Progress progress("request");
  trace::TraceOptions watched = options;
  watched.progress = progress.hook();
  const trace::Trace trace = trace::Trace::read(path, how, watched);
  tell_of_file(path, count_of(trace.requests(), "request"), trace.notes(), trace.warnings());
  return trace;
}

}  // namespace belga::cli
