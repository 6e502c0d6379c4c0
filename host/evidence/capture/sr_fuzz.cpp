#include <zip.h>

#include "evidence/capture/fuzzing.hpp"
#include "support/base/errors.hpp"
#include "support/base/files.hpp"

namespace {

// Checksums would stop nearly every mutation of an archive. So other input is packed here: up to its first
// NUL as the metadata, and the rest as samples.
void pack(std::string_view input, const std::filesystem::path& path) {
  const std::string_view metadata = input.substr(0, input.find('\0'));
  const std::string_view samples = input.substr(metadata.size());
  zip_t* const zip = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  const auto add = [&](const char* name, std::string_view bytes) {
    zip_file_add(zip, name, zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
  };
  add("metadata", metadata);
  add("logic-1-1", samples.substr(0, samples.size() / 2));
  add("logic-1-2", samples.substr(samples.size() / 2));
  zip_close(zip);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) try {
  static const laxity::ScratchFolder folder;
  const std::filesystem::path path = folder / "fuzz.sr";
  const std::string_view input(data, size);
  if (input.starts_with("PK")) {
    laxity::write_file(path, input);
  } else {
    pack(input, path);
  }
  check_promises(*laxity::capture::open_recording(path));
  return 0;
} catch (const laxity::InputError&) {
  return 0;
}
