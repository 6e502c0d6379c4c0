#pragma once

#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace laxity::daemon {

// One line on stderr. It is dropped if nobody reads there, rather than stop the daemon.
void log(std::string_view line);

// What is wrong just now, by topic. Only changes are logged, so retries do not flood the log.
class Troubles {
 public:
  // Runs `work`, and returns whether it ended without an exception.
  template <typename Work>
  bool guard(const std::string& topic, Work work) {
    try {
      work();
    } catch (const std::exception& error) {
      raise(topic, error.what());
      return false;
    }
    clear(topic);
    return true;
  }

  void raise(const std::string& topic, const std::string& cause);
  void clear(const std::string& topic);
  std::vector<std::string> all();

 private:
  std::mutex mutex_;
  std::map<std::string, std::string> causes_;
};

}  // namespace laxity::daemon
