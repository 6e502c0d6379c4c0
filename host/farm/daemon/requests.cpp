#include "farm/daemon/requests.hpp"

#include <fmt/core.h>

#include "farm/rpc/limits.hpp"
#include "support/base/install.hpp"

namespace laxity::daemon {
namespace {

void check_size(std::string_view what, std::size_t size, std::size_t limit) {
  if (size > limit) throw InputError(fmt::format("{} has {} bytes, and the limit is {}", what, size, limit));
}

void check_needs(const messages::Needs& needs) {
  check_size("the board type with its tags", needs.ByteSizeLong(), rpc::max_name_bytes);
}

void admit(Site& site, messages::Submit::Entry& entry) {
  const messages::Plan& plan = entry.plan();
  check_size("the name", entry.name().size(), rpc::max_name_bytes);
  check_size("the plan", plan.content().size(), rpc::max_plan_bytes);
  check_size("the file's name", plan.ByteSizeLong() - plan.content().size(), 8 * rpc::max_name_bytes);
  messages::Needs& needs = *entry.mutable_needs();
  check_needs(needs);
  needs.clear_avoid();
  if (!needs.lease().empty()) needs.set_board(site.roster.board_of_lease(needs.lease()));
  // On a farm, the daemon with the right board may only be restarting.
  if (!site.settings.farm || !needs.board().empty()) site.roster.require_own_fit(needs);
}

}  // namespace

void accept(Site& site, messages::Submit submit) {
  if (!rpc::is_batch(submit.batch())) throw InputError("a batch's id is b and 12 hexadecimal digits");
  if (std::int64_t{submit.first_position()} + submit.entries_size() > submit.batch_size()) {
    throw InputError("the batch has more plans than it declares");
  }
  check_size("the label", submit.label().size(), rpc::max_name_bytes);
  if (!submit.image().empty() &&
      !(rpc::is_sha256(submit.image()) && site.state.touch_image(submit.image()))) {
    throw InputError("the firmware image has not been uploaded");
  }
  for (messages::Submit::Entry& entry : *submit.mutable_entries()) {
    try {
      admit(site, entry);
    } catch (const InputError& error) {
      throw InputError(Place{entry.plan().file_name().substr(0, rpc::max_name_bytes)}, error.what());
    }
  }
  site.queue.add(submit, rpc::wall_clock());
  site.alarm.ring();
}

messages::JobList list_jobs(Site& site, const messages::ListJobs& query) {
  messages::JobList page = site.history.list(query);
  std::optional<std::vector<messages::Board>> boards;
  for (messages::Job& job : *page.mutable_jobs()) {
    if (!job.has_outcome()) {
      if (!boards) boards = site.roster.all_boards();
      for (const messages::Board& board : *boards) {
        if (board.attempt().origin() == site.id && board.attempt().job() == job.id() &&
            board.attempt().job_identity() == job.identity())
          *job.mutable_running_on() = board;
      }
      if (const auto obstacle = site.roster.obstacle(job.needs())) job.set_obstacle(*obstacle);
    }
    job.mutable_needs()->clear_lease();
  }
  return page;
}

messages::Job finished_job(Site& site, rpc::JobId id) {
  messages::ListJobs query;
  query.set_selector(std::to_string(static_cast<std::int64_t>(id)));
  const messages::JobList found = list_jobs(site, query);
  if (found.jobs().empty()) throw InputError(fmt::format("there is no job {}", query.selector()));
  if (!found.jobs(0).has_outcome())
    throw BenchError(fmt::format("job {} has not ended yet", query.selector()));
  return found.jobs(0);
}

messages::Status status(Site& site) {
  messages::Status status;
  status.set_host(site.settings.host);
  status.set_version(std::string(version()));
  site.database_watch.check_if_quick();
  try {
    status.set_open_jobs(site.queue.open_jobs());
  } catch (const store::DamagedDatabase& error) {
    site.troubles.raise("database", error.what());
  }
  if (site.settings.farm) status.set_broker(site.settings.farm->broker.servers.front());
  for (const std::string& trouble : site.troubles.all()) status.add_troubles(trouble);
  for (const messages::Board& board : site.roster.all_boards()) *status.add_boards() = board;
  return status;
}

messages::Board reserve(Site& site, const messages::Reserve& request) {
  check_size("the holder's name", request.holder().size(), rpc::max_name_bytes);
  check_needs(request.needs());
  return site.roster.reserve(request);
}

}  // namespace laxity::daemon
