#include <direct/mumps_rows.h>

namespace gosm::internal
{
  MumpsRows::MumpsRows(const Communicator      &communicator,
                       std::vector<GlobalIndex> rank_offsets)
    : comm(communicator)
    , offsets(std::move(rank_offsets))
  {
    owned.resize(offsets[comm.rank() + 1] - offsets[comm.rank()]);
    std::iota(owned.begin(), owned.end(), offsets[comm.rank()] + 1);
  }

  void
  MumpsRows::find_places()
  {
    const GlobalIndex        first = offsets[comm.rank()] + 1;
    std::vector<GlobalIndex> ghosts;
    for (const GlobalIndex row : solved)
      if (row - first >= owned.size())
        ghosts.push_back(row - 1);
    sort_unique(ghosts);
    places.clear();
    for (const GlobalIndex row : solved)
      places.push_back(
        static_cast<Index>(row - first < owned.size() ?
                             row - first :
                             owned.size() + position_in(ghosts, row - 1)));
    layout.emplace(comm, offsets, std::move(ghosts));
  }

  template <typename Number>
  void
  MumpsRows::deliver(const View<Complex>      x,
                     const View<const Number> solution,
                     const bool               is_transposed)
  {
    if (is_transposed != std::exchange(are_places_transposed, is_transposed))
      layout.reset();
    if (layout)
      values.reinit(layout->n_local(), x.cols);
    // After a failure, only some ranks may have theirs.
    comm.agree();
    if (comm.any(!layout))
      {
        find_places();
        values.reinit(layout->n_local(), x.cols);
      }
    for (Index c = 0; c < x.cols; ++c)
      for (Index i = 0; i < places.size(); ++i)
        values(places[i], c) = solution(i, c);
    layout->add_to_owners(values);
    copy(x, values.view());
  }

  template void
  MumpsRows::deliver(View<Complex>, View<const SingleComplex>, bool);
  template void
  MumpsRows::deliver(View<Complex>, View<const Complex>, bool);
} // namespace gosm::internal
