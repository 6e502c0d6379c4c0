// The Hungarian method: each row is added along a shortest augmenting path, with prices that keep every
// edge's slack from being negative.
#include "model/analysis/matching.hpp"

#include "support/base/assert.hpp"

namespace laxity::analysis {

std::optional<std::vector<std::size_t>> heaviest_matching(const std::vector<std::vector<Duration>>& weights,
                                                          Effort& effort) {
  const std::size_t rows = weights.size();
  const std::size_t columns = rows == 0 ? 0 : weights.front().size();
  LAXITY_ASSERT(rows <= columns);
  const std::size_t nobody = rows;
  const std::size_t root = columns;  // a spare column, which holds the row being added
  std::vector<Duration> row_price(rows);
  std::vector<Duration> column_price(columns + 1);
  std::vector<std::size_t> owner(columns + 1, nobody);

  for (std::size_t added = 0; added < rows; ++added) {
    std::vector<Duration> slack(columns, Duration::max());
    std::vector<std::size_t> reached_from(columns, root);
    std::vector<bool> in_tree(columns + 1);
    owner[root] = added;
    std::size_t column = root;
    while (owner[column] != nobody) {
      if (!effort.spend(2 * columns)) return std::nullopt;
      in_tree[column] = true;
      const std::size_t row = owner[column];
      std::size_t nearest = root;
      for (std::size_t other = 0; other < columns; ++other) {
        if (in_tree[other]) continue;
        const Duration gap = row_price[row] + column_price[other] - weights[row][other];
        if (gap < slack[other]) {
          slack[other] = gap;
          reached_from[other] = column;
        }
        if (nearest == root || slack[other] < slack[nearest]) nearest = other;
      }
      const Duration step = slack[nearest];
      for (std::size_t other = 0; other <= columns; ++other) {
        if (in_tree[other]) {
          row_price[owner[other]] -= step;
          column_price[other] += step;
        } else {
          slack[other] -= step;
        }
      }
      column = nearest;
    }
    for (; column != root; column = reached_from[column]) owner[column] = owner[reached_from[column]];
  }

  std::vector<std::size_t> chosen(rows);
  for (std::size_t column = 0; column < columns; ++column) {
    if (owner[column] != nobody) chosen[owner[column]] = column;
  }
  return chosen;
}

}  // namespace laxity::analysis
