#include "support/base/install.hpp"

namespace laxity {
namespace {

std::filesystem::path prefix() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path();
}

}  // namespace

std::string_view version() { return LAXITY_VERSION; }
std::filesystem::path programs_folder() { return prefix() / "bin"; }
std::filesystem::path data_folder() { return prefix() / "share" / "laxity"; }

}  // namespace laxity
