#ifndef GOSM_KRYLOV_REAL_COLUMNS_H
#define GOSM_KRYLOV_REAL_COLUMNS_H

#include <parallel/layout.h>

#include <memory>

namespace gosm::internal
{
  /** Vectors on one Layout, whose storage is used again and again. */
  class VectorPool
  {
  public:
    explicit VectorPool(const Layout &layout)
      : layout(layout)
    {}

    /** Vectors that nobody else holds, with unspecified entries. */
    std::shared_ptr<Vectors>
    take(Index n_columns);

    /** Free the storage, as far as nobody holds it. */
    void
    clear()
    {
      stock.clear();
    }

    const Layout &layout;

  private:
    std::vector<std::shared_ptr<Vectors>> stock;
  };

  /**
   * A view of complex vectors as real ones: the real columns 2c and 2c + 1 are
   * the two parts of the complex column c. Only owned entries take part.
   */
  class RealColumns
  {
  public:
    /** New columns, with unspecified entries. */
    RealColumns(VectorPool &pool, int n_columns);

    /** All parts of @p vectors, which have to outlive every use of the view. */
    RealColumns(VectorPool &pool, Vectors &vectors);

    /** The columns at the given @p positions, on the same storage. */
    RealColumns
    select(const std::vector<int> &positions) const;

    int
    size() const
    {
      return static_cast<int>(columns.size());
    }

    /** The complex vectors, if the view is all of them in order; else null. */
    Vectors *
    as_complex() const;

    void
    fill(double value);

    void
    assign(const RealColumns &x);

    /** Column k becomes a[k] x_k + b y_k. Either may be this view itself. */
    void
    combine(const std::vector<double> &a,
            const RealColumns         &x,
            double                     b,
            const RealColumns         &y);

    /** Thrown on all ranks if a product is NaN or infinite. */
    struct NotFinite
    {};

    /** The product of each column with that of @p x. Collective. */
    std::vector<double>
    dot(const RealColumns &x) const;

    /** Column @p k's first entry; the others follow with a stride of two. */
    double *
    data(const int k) const
    {
      return reinterpret_cast<double *>(storage->column(columns[k] / 2)) +
             columns[k] % 2;
    }

    VectorPool &pool;

  private:
    /** Whether the columns @p k and k + 1 make up one complex column. */
    bool
    starts_pair(int k) const;

    std::shared_ptr<Vectors> storage;
    std::vector<int>         columns;
    bool                     is_whole = true;
  };
} // namespace gosm::internal

#endif
