// What the session files of sigrok and DSView share: each is a ZIP of a key file and raw samples.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "support/archive/zip_reader.hpp"
#include "support/base/errors.hpp"

namespace laxity::capture {

inline constexpr std::uint64_t most_unpacked_gib = 16;

using SessionKeys = std::map<std::string, std::string>;  // by folded key
// The keys under the headings that start with `heading`, in the key file `name`.
SessionKeys read_session_keys(archive::ZipReader& zip, const std::string& name, std::string_view heading,
                              const Place& place);

}  // namespace laxity::capture
