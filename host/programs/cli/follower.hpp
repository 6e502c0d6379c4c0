// Follows the jobs of one selector, and fetches each as it ends.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "farm/client/destination.hpp"
#include "programs/cli/running.hpp"

namespace laxity::cli {

class Follower {
 public:
  enum class IfAllRefused { leave_folder, write_reports };

  // Connects.
  explicit Follower(const Arguments& arguments);

  client::Client& client() { return client_; }
  // In the order in which they were submitted.
  std::vector<client::Destination::Entry> find(const std::string& selector);
  ExitCode follow(client::Destination& destination, IfAllRefused if_all_refused);

 private:
  struct Followed {
    std::size_t position = 0;
    std::string identity;
    std::string name;
    bool failed = false;
  };

  client::Remote patient_remote(const Arguments& arguments);
  // Null for another job, even one of the same number.
  Followed* followed(const messages::Job& job);
  void await_all(client::Destination& destination);
  void forget_lost_jobs();
  bool fetch_news(client::Destination& destination);
  void show(const messages::Job& job, const report::Summary& run);
  void show_progress();

  const bool as_json_;
  ProgressLine progress_;
  client::Client client_;
  messages::ListJobs query_;
  std::map<std::int64_t, Followed> jobs_;
  std::set<std::int64_t> awaited_;
  std::vector<messages::Job> refused_;
  std::set<std::string> obstacles_;
  std::int64_t serial_ = 0;
  std::uint64_t connection_ = 0;  // on which the jobs were last listed
  bool progress_shown_ = false;
};

}  // namespace laxity::cli
