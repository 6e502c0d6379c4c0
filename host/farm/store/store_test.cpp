#include <gtest/gtest.h>

#include "farm/rpc/digest.hpp"
#include "farm/rpc/outcomes.hpp"
#include "farm/store/history.hpp"
#include "farm/store/queue.hpp"
#include "farm/store/schema.hpp"
#include "support/base/files.hpp"

namespace laxity::store {
namespace {

using namespace std::chrono_literals;
using rpc::JobId;
using std::chrono::days;

TEST(Database, MigratesStepByStepAndRefusesALaterSchema) {
  const ScratchFolder folder;
  const std::string_view first = "CREATE TABLE t (a); INSERT INTO t VALUES (7)";
  const std::string_view second = "ALTER TABLE t ADD b DEFAULT 2";
  EXPECT_EQ(Database(folder / "db", {first}).integer("SELECT a FROM t"), 7);
  EXPECT_THROW(Database(folder / "db", {first, "DELETE FROM t; nonsense"}), BenchError);
  EXPECT_EQ(Database(folder / "db", {first, second}).integer("SELECT sum(a * b) FROM t"), 14);
  EXPECT_THROW(Database(folder / "db", {first}), InputError);
}

class Store : public ::testing::Test {
 protected:
  static messages::Submit batch_of(int size) {
    messages::Submit submit;
    submit.set_batch(rpc::random_batch());
    submit.set_batch_size(size);
    for (int i = 0; i < size; ++i) submit.add_entries()->set_name("'; DROP TABLE jobs; --");
    return submit;
  }

  std::optional<messages::Order> take() {
    return queue.take([](const messages::Needs&) { return true; });
  }

  messages::Attempt record(int job, int round, messages::Verdict verdict, const std::string& board = "a") {
    messages::Attempt attempt;
    attempt.set_id(rpc::random_id());
    attempt.set_job(job);
    attempt.set_job_identity(this->job(job).identity());
    attempt.set_digest(rpc::digest_of({}, ""));
    attempt.set_round(round);
    attempt.set_board_key(board);
    *attempt.mutable_outcome() = rpc::outcome(verdict, "why");
    queue.record(attempt, 100, now);
    return attempt;
  }

  messages::Job job(int id) {
    messages::ListJobs query;
    query.set_selector(std::to_string(id));
    return history.list(query).jobs().at(0);
  }

  std::vector<int> prune(bool room_is_short) {
    std::vector<int> pruned;
    while (const auto next = history.next_to_prune(days(14), room_is_short, now)) {
      history.note_pruned(*next);
      pruned.push_back(static_cast<int>(*next));
    }
    return pruned;
  }

  ScratchFolder folder;
  Database database{folder / "db"};
  Queue queue{database, 5, false};
  History history{database};
  rpc::WallTime now{days(20'000)};
};

TEST_F(Store, ABatchSentTwiceIsQueuedOnceAndOneThatDoesNotFitNotAtAll) {
  const messages::Submit submit = batch_of(4);
  queue.add(submit, now);
  queue.add(submit, now);
  EXPECT_THROW(queue.add(batch_of(2), now), BenchError);
  EXPECT_EQ(queue.open_jobs(), 4U);
  queue.add(batch_of(1), now);
  EXPECT_EQ(job(5).name(), "'; DROP TABLE jobs; --");
}

TEST_F(Store, TheOldestJobThatFitsGoesToOneTaker) {
  messages::Submit submit = batch_of(3);
  submit.mutable_entries(0)->mutable_needs()->add_tags("rare");
  queue.add(submit, now);
  EXPECT_EQ(queue.take([](const messages::Needs& needs) { return needs.tags().empty(); })->attempt().job(),
            2);
  EXPECT_EQ(take()->attempt().job(), 1);
  EXPECT_EQ(take()->attempt().job(), 3);
  EXPECT_FALSE(take());
  queue.put_back(JobId{2});
  EXPECT_EQ(take()->attempt().job(), 2);
}

TEST_F(Store, AnInconclusiveJobGetsThreeAttemptsAndRemembersTheirBoards) {
  queue.add(batch_of(1), now);
  const messages::Attempt first = record(1, 0, messages::INCONCLUSIVE, "a");
  queue.record(first, 100, now);
  record(1, 0, messages::INCONCLUSIVE, "late");
  record(1, 1, messages::INCONCLUSIVE, "b");
  EXPECT_FALSE(job(1).has_outcome());
  const messages::Needs needs = take()->needs();
  EXPECT_EQ(std::vector(needs.avoid().begin(), needs.avoid().end()), (std::vector<std::string>{"a", "b"}));
  const messages::Attempt last = record(1, 2, messages::INCONCLUSIVE);
  EXPECT_EQ(job(1).deciding_attempt(), last.id());
  EXPECT_EQ(job(1).attempts_size(), 4);
}

TEST_F(Store, NoOrderOfArrivalTurnsAFailureIntoAPass) {
  queue.add(batch_of(2), now);
  record(1, 0, messages::FAIL);
  record(1, 0, messages::PASS);
  record(2, 0, messages::PASS);
  const std::int64_t serial_as_pass = job(2).serial();
  const messages::Attempt failure = record(2, 0, messages::FAIL);
  EXPECT_EQ(job(1).outcome().verdict(), messages::FAIL);
  EXPECT_EQ(job(2).outcome().verdict(), messages::FAIL);
  EXPECT_EQ(job(2).deciding_attempt(), failure.id());
  EXPECT_GT(job(2).serial(), serial_as_pass);
  EXPECT_FALSE(take());
}

TEST_F(Store, AResultCountsOnlyForTheVeryJobPlanAndImage) {
  const messages::Submit submit = batch_of(1);
  Database copy(folder / "copy");
  Queue other(copy, 5, false);
  queue.add(submit, now);
  other.add(submit, now);
  messages::Attempt own = take()->attempt();
  messages::Plan other_plan;
  other_plan.set_strict(true);
  std::vector<messages::Attempt> strangers{other.order_of(JobId{1})->attempt(), own, own, own};
  strangers[1].set_digest(rpc::digest_of(other_plan, ""));
  strangers[2].set_digest(rpc::digest_of({}, "an image"));
  strangers[3].clear_job_identity();
  for (messages::Attempt& attempt : strangers) {
    attempt.set_id(rpc::random_id());
    *attempt.mutable_outcome() = rpc::outcome(messages::PASS, "");
    queue.record(attempt, 0, now);
  }
  EXPECT_FALSE(job(1).has_outcome());
  *own.mutable_outcome() = rpc::outcome(messages::FAIL, "");
  queue.record(own, 0, now);
  EXPECT_EQ(job(1).outcome().verdict(), messages::FAIL);
}

TEST_F(Store, AJobOfTheFirstSchemaStillTakesTheResultThatWasOnItsWay) {
  Database(folder / "first", {schema_migrations().front()})
      .execute(
          "INSERT INTO jobs (batch, position, name, label, image, needs, submitted) VALUES ('b', 0, 'loop', "
          "'', '', x'', 0)");
  Database migrated(folder / "first");
  Queue jobs(migrated, 5, false);
  messages::Attempt attempt;
  attempt.set_job(1);
  attempt.set_name("another plan");
  EXPECT_FALSE(jobs.awaits(attempt));
  attempt.set_name("loop");
  *attempt.mutable_outcome() = rpc::outcome(messages::FAIL, "");
  jobs.record(attempt, 0, now);
  EXPECT_EQ(History(migrated).list({}).jobs(0).outcome().verdict(), messages::FAIL);
}

TEST_F(Store, InterruptionsUseUpNoRoundButHaveALimit) {
  queue.add(batch_of(1), now);
  for (int i = 0; i < 9; ++i) record(1, 0, messages::INTERRUPTED);
  EXPECT_TRUE(queue.is_open(JobId{1}, 0));
  record(1, 0, messages::INTERRUPTED);
  ASSERT_TRUE(job(1).has_outcome());
  EXPECT_EQ(job(1).outcome().verdict(), messages::INCONCLUSIVE);
}

TEST_F(Store, CancellingLeavesResultsAlone) {
  const messages::Submit submit = batch_of(3);
  queue.add(submit, now);
  record(1, 0, messages::FAIL);
  EXPECT_EQ(queue.cancel(submit.batch(), now), 2U);
  record(2, 0, messages::PASS);
  EXPECT_EQ(job(1).outcome().verdict(), messages::FAIL);
  EXPECT_EQ(job(2).outcome().verdict(), messages::CANCELLED);
  EXPECT_THROW(queue.cancel("9", now), InputError);
  EXPECT_THROW(queue.cancel("1 OR 1", now), InputError);
}

TEST_F(Store, AFarmOffersEachRoundOnceAndWithdrawsWhatWasCancelled) {
  queue.add(batch_of(1), now);
  Queue farm(database, 5, true);
  EXPECT_FALSE(farm.take([](const messages::Needs&) { return true; }));
  EXPECT_EQ(farm.next_to_offer()->attempt().round(), 0U);
  farm.note_offered({JobId{1}, 0, Ticket{8}});
  EXPECT_FALSE(farm.next_to_offer());
  record(1, 0, messages::INCONCLUSIVE);
  farm.note_offered({JobId{1}, 0, Ticket{8}});
  EXPECT_EQ(farm.next_to_offer()->attempt().round(), 1U);
  farm.note_offered({JobId{1}, 1, Ticket{9}});
  EXPECT_EQ(farm.oldest_offer()->ticket, Ticket{9});
  EXPECT_FALSE(farm.next_to_withdraw());
  farm.cancel("1", now);
  EXPECT_EQ(farm.next_to_withdraw()->ticket, Ticket{9});
}

TEST_F(Store, OldEvidenceGoesButNeverThatOfAFailure) {
  queue.add(batch_of(3), now);
  record(1, 0, messages::FAIL);
  record(2, 0, messages::PASS);
  queue.cancel("3", now);
  record(3, 0, messages::FAIL);
  now += days(14) - 1ms;
  EXPECT_EQ(prune(false), std::vector<int>{});
  now += 1ms;
  EXPECT_EQ(prune(false), std::vector{2});
  now += days(1000);
  EXPECT_EQ(prune(true), std::vector<int>{});
  history.forget_old_jobs(now);
  EXPECT_EQ(history.list({}).jobs_size(), 2);
  EXPECT_EQ(history.evidence_bytes(), 200U);
}

TEST_F(Store, ShortOfRoomPassesGoFirstButNotBeforeTheyCouldBeFetched) {
  queue.add(batch_of(3), now);
  record(1, 0, messages::REFUSED);
  record(2, 0, messages::PASS);
  record(3, 0, messages::PASS);
  history.note_fetched(JobId{1});
  history.note_fetched(JobId{3});
  EXPECT_EQ(prune(true), (std::vector{3, 1}));
  now += days(1);
  EXPECT_EQ(prune(true), std::vector{2});
}

}  // namespace
}  // namespace laxity::store
