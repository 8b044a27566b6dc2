#ifndef GOSM_TESTS_SPARSE_OWNED_ROWS_H
#define GOSM_TESTS_SPARSE_OWNED_ROWS_H

#include <deal.II/base/index_set.h>

#include "random_matrices.h"

namespace tests
{
  /** A matrix with the interface of PETSc's, which Debian builds for real
   * numbers only. */
  template <typename Number>
  struct OwnedRows
  {
    using value_type = Number;

    struct Iterator
    {
      const Iterator *
      operator->() const
      {
        return this;
      }
      void
      operator++()
      {
        ++entry;
      }
      unsigned int
      column() const
      {
        return entry->first;
      }
      Number
      value() const
      {
        return narrowed<Number>(entry->second);
      }

      Rows::value_type::const_iterator entry;
    };

    unsigned int
    m() const
    {
      return a.size();
    }
    unsigned int
    n() const
    {
      return a.size();
    }
    MPI_Comm
    get_mpi_communicator() const
    {
      return MPI_COMM_WORLD;
    }
    dealii::IndexSet
    locally_owned_range_indices() const
    {
      return owned;
    }
    bool
    in_local_range(const unsigned int row) const
    {
      return owned.is_element(row);
    }
    unsigned int
    row_length(const unsigned int row) const
    {
      return a[row].size();
    }
    Iterator
    begin(const unsigned int row) const
    {
      return {a[row].begin()};
    }

    const Rows      &a;
    dealii::IndexSet owned;
  };
} // namespace tests

#endif
