#include "belga/records.hpp"
#include "trace/records/records.hpp"

namespace belga {

struct RecordFile::State {
  trace::Input input;
  std::unique_ptr<trace::RecordReader> reader = {};
};

RecordFile::RecordFile(const std::filesystem::path& path, const trace::ReadOptions& how,
                       bool is_live)
    : state_(std::make_unique<State>(State{trace::Input::open(path)})) {
  if (is_live) state_->input.be_impatient();
  state_->reader = trace::open_records(state_->input, how);
}

RecordFile::RecordFile(RecordFile&&) noexcept = default;
RecordFile& RecordFile::operator=(RecordFile&&) noexcept = default;
RecordFile::~RecordFile() = default;

bool RecordFile::next(Record& record) { return state_->reader->next(record); }
std::span<const std::string> RecordFile::databases() const { return state_->reader->databases(); }
const std::vector<std::string>& RecordFile::notes() const { return state_->input.notes(); }
const std::vector<std::string>& RecordFile::warnings() const { return state_->input.warnings(); }

}  // namespace belga
