#ifndef GOSM_ADAPTER_OWNED_CELLS_H
#define GOSM_ADAPTER_OWNED_CELLS_H

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

#include <gosm/additional_data.h>

#include <parallel/threads.h>

namespace gosm::internal
{
  /** The locally owned cells, in the order in which the tables number them. */
  template <int dim>
  struct OwnedCells
  {
    using Cell = typename dealii::DoFHandler<dim>::active_cell_iterator;

    Index
    size() const
    {
      return static_cast<Index>(places.size());
    }

    Cell
    operator[](const Index cell) const
    {
      return Cell(&dof_handler->get_triangulation(),
                  places[cell].first,
                  places[cell].second,
                  dof_handler);
    }

    /** Call f(number) for all cells, in threads if the user's functions allow.
     */
    template <typename Function>
    void
    for_callables(const AdditionalData<dim> &data, const Function &f) const
    {
      const ThreadLimit limit(data.callables_are_thread_safe ? most_threads :
                                                               1);
      parallel_ranges(size(), 256, [&](const Index first, const Index last) {
        for (Index cell = first; cell < last; ++cell)
          f(cell);
      });
    }

    const dealii::DoFHandler<dim> *dof_handler = nullptr;
    /** The level and index of each cell, in a third of an iterator's room. */
    std::vector<std::pair<int, int>> places;
  };
} // namespace gosm::internal

#endif
