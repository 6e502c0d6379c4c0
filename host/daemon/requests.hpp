// The answers to the requests that need no memory of earlier ones.
// They throw InputError for a bad request, and BenchError for one that cannot be met now.
#pragma once

#include "daemon/site.hpp"

namespace laxity::daemon {

void accept(Site& site, wire::Submit submit);
wire::JobList list_jobs(Site& site, const wire::ListJobs& query);
// Of a job that has ended.
wire::Job finished_job(Site& site, rpc::JobId id);
wire::Status status(Site& site);
wire::Board reserve(Site& site, const wire::Reserve& request);

}  // namespace laxity::daemon
