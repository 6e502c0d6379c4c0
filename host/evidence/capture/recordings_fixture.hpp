// What the tests of the readers share.
#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "evidence/capture/recording.hpp"
#include "support/archive/testing.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"
#include "support/base/ids.hpp"

namespace laxity::capture {

class Recordings : public ::testing::Test {
 protected:
  // "a=0@0 a+@1.5 a?@1.7 end@2", in microseconds, or the refusal. A question mark is a lost level.
  std::string describe(const std::filesystem::path& file, const ReadOptions& options = {}) try {
    const auto us = [](Picoseconds time) { return static_cast<double>(time.count()) / 1e6; };
    const auto recording = open_recording(file, options);
    std::string text;
    for (auto edges = recording->next(); !edges.empty(); edges = recording->next()) {
      for (const Edge& edge : edges) {
        const char* const what = edge.lost      ? "?"
                                 : edge.initial ? (edge.high ? "=1" : "=0")
                                                : (edge.high ? "+" : "-");
        text += fmt::format("{}{}@{} ", recording->channels()[index(edge.channel)], what, us(edge.time));
      }
    }
    resolution = recording->resolution();
    warnings.clear();
    for (const std::string& sentence : recording->warnings()) warnings += sentence + '\n';
    return text + fmt::format("end@{}", us(recording->end()));
  } catch (const InputError& error) {
    return error.what();
  }

  std::string read(const std::string& bytes, const ReadOptions& options = {}) {
    write_file(path, bytes);
    return describe(path, options);
  }

  // Without the channels that start low at zero.
  std::string read_activity(const std::string& bytes, const ReadOptions& options = {}) {
    const std::string text = read(bytes, options);
    const std::size_t last = text.rfind("=0@0 ");
    return last == text.npos ? text : text.substr(last + 5);
  }

  std::string archive(const laxity::archive::Members& members, int method = ZIP_CM_DEFLATE) {
    write_file(path, laxity::archive::packed(members, method));
    return read_file(path, 1 << 20);
  }

  void expect_refusal(const std::string& bytes, const std::string& message) {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, message, read(bytes));
  }
  void expect_warning(const std::string& words) const {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, warnings);
  }

  ScratchFolder folder;
  std::filesystem::path path = folder / "file";
  const std::string metadata = "[device 1]\ncapturefile=logic-1\nunitsize=1\nprobe1=a\nsamplerate=1 MHz\n";
  // Of the recording that was last read.
  Picoseconds resolution{};
  std::string warnings;
};

}  // namespace laxity::capture
