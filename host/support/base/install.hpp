#pragma once

#include <filesystem>
#include <string_view>

namespace laxity {

std::string_view version();

// Found from the running program, so the build tree and any install prefix work alike.
std::filesystem::path programs_folder();
// PREFIX/share/laxity, with firmware/, fixtures/ and testplans/.
std::filesystem::path data_folder();

}  // namespace laxity
