#include "bench/fixture.hpp"

#include "base/install.hpp"

namespace laxity::bench {

std::filesystem::path Fixture::image() const {
  return firmware.empty() ? data_folder() / "firmware" / (board + ".elf") : firmware;
}

}  // namespace laxity::bench
