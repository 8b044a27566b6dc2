#include <decomposition/plane_cuts.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    /** How many slabs across the longest side make parts closest to cubes. */
    Index
    count_slabs(const std::array<double, 3> &sides, const Index n_parts)
    {
      const double part_side = edge_of_cubes(sides, n_parts);
      const double ideal =
        part_side > 0 ?
          *std::max_element(sides.begin(), sides.end()) / part_side :
          2.;

      // A divisor makes the cuts of neighbouring slabs line up.
      auto   best          = static_cast<Index>(std::lround(ideal));
      double best_mismatch = 1.3;
      for (Index n = 2; n <= n_parts; ++n)
        if (const double mismatch = std::max(n / ideal, ideal / n);
            n_parts % n == 0 && mismatch < best_mismatch)
          {
            best          = n;
            best_mismatch = mismatch;
          }
      return std::clamp<Index>(best, 2, n_parts);
    }

    /** Cells that are still to be cut into parts, first into slabs if n_slabs
     * > 1. */
    struct Piece
    {
      Span<Index>  cells;
      Index        n_parts = 1;
      Index        n_slabs = 1;
      unsigned int axis    = 0;

      bool
      is_final() const
      {
        return n_parts == 1 || cells.size() <= 1;
      }
    };

    std::array<Piece, 2>
    halve(Piece piece, const MeshTables &mesh, PlaneCutter &cutter)
    {
      const Box box(mesh, {piece.cells.first, piece.cells.last});
      if (piece.n_slabs == 1)
        {
          piece.axis    = box.longest_axis();
          piece.n_slabs = count_slabs(box.sides(), piece.n_parts);
        }
      const Index  left_slabs = piece.n_slabs / 2;
      const auto   left_parts = static_cast<Index>(std::size_t(piece.n_parts) *
                                                 left_slabs / piece.n_slabs);
      Index *const middle =
        piece.cells.first +
        cutter.cut(piece.cells, box, piece.axis, left_parts, piece.n_parts);
      return {
        {{{piece.cells.first, middle}, left_parts, left_slabs, piece.axis},
         {{middle, piece.cells.last},
          piece.n_parts - left_parts,
          piece.n_slabs - left_slabs,
          piece.axis}}};
    }

    /** Depth first, which keeps the cells' centres in the cache. */
    void
    cut_to_the_end(const Piece        &piece,
                   const MeshTables   &mesh,
                   PlaneCutter        &cutter,
                   std::vector<Index> &sizes)
    {
      if (piece.is_final())
        sizes.push_back(piece.cells.size());
      else
        for (const Piece &half : halve(piece, mesh, cutter))
          cut_to_the_end(half, mesh, cutter, sizes);
    }
  } // namespace

  double
  edge_of_cubes(std::array<double, 3> sides, const Index n_parts)
  {
    std::sort(sides.begin(), sides.end(), std::greater<>());
    // A side that is thinner than a part will not be cut, and does not count.
    double part_side = sides[0] / n_parts;
    double volume    = sides[0];
    for (unsigned int d = 1; d < 3 && sides[d] > part_side; ++d)
      {
        volume *= sides[d];
        part_side = std::pow(volume / n_parts, 1. / (d + 1));
      }
    return part_side;
  }

  Box::Box(const MeshTables &mesh, const Span<const Index> cells)
  {
    std::array<double, 3> least = mesh.centers[cells[0]];
    std::array<double, 3> most  = least;
    for (const Index cell : cells)
      {
        const auto [x, y, z] = mesh.centers[cell];
        least                = {{std::min(least[0], x),
                                 std::min(least[1], y),
                                 std::min(least[2], z)}};
        most                 = {
                          {std::max(most[0], x), std::max(most[1], y), std::max(most[2], z)}};
      }
    low  = least;
    high = most;
  }

  unsigned int
  Box::longest_axis() const
  {
    const std::array<double, 3> lengths = sides();
    return static_cast<unsigned int>(
      std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
  }

  Index
  PlaneCutter::narrow(const Span<const Index> cells,
                      const Box              &box,
                      const unsigned int      axis,
                      const Index             rank)
  {
    candidates.clear();
    constexpr int n_bins = 1024;
    const double  low    = box.low[axis];
    const double  scale  = (n_bins - 1) / box.sides()[axis];
    if (cells.size() < n_bins || !std::isnormal(scale))
      {
        for (const Index cell : cells)
          candidates.push_back(mesh.centers[cell][axis]);
        return 0;
      }

    const auto bin_of = [&](const Index cell) {
      // A NaN, which the forms will report, must not become an index.
      return static_cast<int>(
        std::max(0., (mesh.centers[cell][axis] - low) * scale));
    };
    std::array<Index, n_bins> counts = {};
    for (const Index cell : cells)
      ++counts[bin_of(cell)];
    int   bin     = 0;
    Index n_below = 0;
    while (n_below + counts[bin] <= rank)
      n_below += counts[bin++];

    // The bins on either side may hold cells that are in the plane to rounding.
    for (const Index cell : cells)
      if (std::abs(bin_of(cell) - bin) <= 1)
        candidates.push_back(mesh.centers[cell][axis]);
    return n_below - (bin > 0 ? counts[bin - 1] : 0);
  }

  Index
  PlaneCutter::cut(const Span<Index>  cells,
                   const Box         &box,
                   const unsigned int axis,
                   const Index        n_left_parts,
                   const Index        n_parts)
  {
    const Index target = std::clamp<Index>(
      static_cast<Index>(std::size_t(cells.size()) * n_left_parts / n_parts),
      1,
      cells.size() - 1);
    const Index n_lower = narrow({cells.first, cells.last}, box, axis, target);
    std::nth_element(candidates.begin(),
                     candidates.begin() + (target - n_lower),
                     candidates.end());

    // The cells in the plane itself go to one side together.
    const double plane = candidates[target - n_lower];
    const double rounding =
      box.sides()[axis] * 1e-9 +
      std::min(1e-13 * std::abs(plane), 1e-4 * box.sides()[axis]);
    Index below     = n_lower;
    Index not_above = n_lower;
    for (const double coordinate : candidates)
      {
        below += coordinate < plane - rounding;
        not_above += coordinate <= plane + rounding;
      }
    const auto leaves_enough = [&](const Index n_left) {
      return n_left >= n_left_parts &&
             cells.size() - n_left >= n_parts - n_left_parts;
    };
    Index n_left = leaves_enough(not_above) ? not_above : target;
    if (leaves_enough(below) &&
        (target - below <= not_above - target || !leaves_enough(not_above)))
      n_left = below;

    // Each cell is written to both sides and counted on one, without a branch.
    right.resize(std::max<std::size_t>(right.size(), cells.size()));
    Index *next_left  = cells.first;
    Index *next_right = right.data();
    Index  n_in_plane = n_left - std::min(below, n_left);
    for (const Index cell : cells)
      {
        const double coordinate = mesh.centers[cell][axis];
        const bool   is_below   = coordinate < plane - rounding;
        const bool   is_taken =
          !is_below & (coordinate <= plane + rounding) & (n_in_plane > 0);
        n_in_plane -= is_taken;
        *next_left = *next_right = cell;
        next_left += is_below | is_taken;
        next_right += !(is_below | is_taken);
      }
    std::copy(right.data(), next_right, next_left);
    return n_left;
  }

  Ragged<Index>
  cut_into_boxes(const MeshTables &mesh, const Index n_parts)
  {
    Ragged<Index> boxes;
    boxes.items.resize(mesh.n_cells());
    std::iota(boxes.items.begin(), boxes.items.end(), 0);
    if (boxes.items.empty())
      return boxes;

    // Breadth first, until there is enough for all threads.
    PerThread<PlaneCutter> cutters;
    std::vector<Piece>     pieces = {
          {{boxes.items.data(), boxes.items.data() + mesh.n_cells()},
           std::max<Index>(n_parts, 1)}};
    while (
      pieces.size() < 4 * std::size_t(n_threads()) &&
      std::none_of(pieces.begin(), pieces.end(), std::mem_fn(&Piece::is_final)))
      {
        std::vector<Piece> halves(2 * pieces.size());
        parallel_for(pieces.size(), [&](const std::size_t p) {
          const std::array<Piece, 2> two =
            halve(pieces[p], mesh, cutters.get(mesh));
          std::copy(two.begin(), two.end(), &halves[2 * p]);
        });
        pieces = std::move(halves);
      }

    std::vector<std::vector<Index>> sizes(pieces.size());
    parallel_for(pieces.size(), [&](const Index p) {
      cut_to_the_end(pieces[p], mesh, cutters.get(mesh), sizes[p]);
    });
    for (const std::vector<Index> &of_piece : sizes)
      for (const Index size : of_piece)
        boxes.start.push_back(boxes.start.back() + size);
    return boxes;
  }
} // namespace gosm::internal
