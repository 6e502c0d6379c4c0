// The answers to the requests that need no memory of earlier ones.
// They throw InputError for a bad request, and BenchError for one that cannot be met now.
#pragma once

#include "farm/daemon/site.hpp"

namespace laxity::daemon {

void accept(Site& site, messages::Submit submit);
messages::JobList list_jobs(Site& site, const messages::ListJobs& query);
// Of a job that has ended.
messages::Job finished_job(Site& site, rpc::JobId id);
messages::Status status(Site& site);
messages::Board reserve(Site& site, const messages::Reserve& request);

}  // namespace laxity::daemon
