#include <algorithm>
#include <utility>

#include "outputs/report/escape.hpp"
#include "outputs/report/formatting.hpp"
#include "outputs/report/outputs.hpp"
#include "support/base/files.hpp"

namespace laxity::report {
namespace {

class JobsCsv : public JobSink {
 public:
  JobsCsv(const std::filesystem::path& path, const plan::Plan& plan) : file_(path) {
    for (std::uint32_t actor = 0; actor < plan.actor_count(); ++actor) {
      first_cells_.push_back(csv_cell(plan.name_of(ActorId{actor})) + ',');
    }
  }

  void add(const JobRow& row) override {
    const std::string& name = first_cells_[index(row.actor)];
    if (const std::size_t room = used_ + name.size() + longest_rest; room > rows_.size()) rows_.resize(room);
    char* end = write_number(std::ranges::copy(name, rows_.data() + used_).out, row.job);
    for (const Duration time : {row.arrival.time_since_epoch(), row.response, row.blocking}) {
      *end++ = ',';
      end = write_us(end, time);
    }
    *end++ = ',';
    for (const char letter : to_string(row.outcome)) *end++ = letter;
    *end++ = ',';
    end = write_us(end, row.execution);
    *end++ = '\n';
    used_ = static_cast<std::size_t>(end - rows_.data());
    if (used_ >= block_size) flush();
  }

  void finish() override {
    flush();
    file_.commit();
  }

 private:
  static constexpr std::size_t block_size = 1 << 16;
  static constexpr std::size_t longest_rest = 7 * longest_number;  // of a row, after the name

  void flush() { file_.write({rows_.data(), std::exchange(used_, 0)}); }

  AtomicFile file_;
  std::vector<std::string> first_cells_;
  std::string rows_ = "task,job,release_us,response_us,blocking_us,outcome,execution_us\n";
  std::size_t used_ = rows_.size();
};

}  // namespace

std::unique_ptr<JobSink> create_jobs_csv(const std::filesystem::path& path, const plan::Plan& plan) {
  return std::make_unique<JobsCsv>(path, plan);
}

}  // namespace laxity::report
