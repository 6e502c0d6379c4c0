// The messages of proto/daemon.proto by name only: the generated header is slow to compile.
#pragma once

namespace laxity::messages {

enum Verdict : int;

class Attempt;
class Board;
class Bulletin;
class Job;
class JobList;
class ListJobs;
class Needs;
class Order;
class Outcome;
class Parcel;
class Plan;
class Progress;
class Reply;
class Request;
class Reserve;
class Status;
class Submit;
class Task;
class Upload;

}  // namespace laxity::messages
