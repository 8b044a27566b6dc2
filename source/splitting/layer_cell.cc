#include <base/blas.h>
#include <splitting/layer_cell.h>

namespace gosm::internal
{
  namespace
  {
    /** Qᵀ times the root of the cell's size, by Gram-Schmidt with pivots. */
    Matrix<double>
    range_of_stiffness(const LayerCell &cell)
    {
      Matrix<double> a = cell.model;
      for (std::size_t e = 0; e < a.size(); ++e)
        a(e) = (a(e) + cell.mass(e)) / cell.model_size;
      const Index n              = a.rows();
      const auto  column_product = [&](const Index i, const Index k) {
        return std::inner_product(
          a.column(i), a.column(i) + n, a.column(k), 0.);
      };

      constexpr double    square_of_rounding = 1e-20;
      std::vector<double> squares(n);
      Index               rank = 0;
      for (; rank < n; ++rank)
        {
          for (Index k = rank; k < n; ++k)
            squares[k] = column_product(k, k);
          const std::size_t pivot =
            std::max_element(squares.begin() + rank, squares.end()) -
            squares.begin();
          if (!(squares[pivot] > square_of_rounding))
            break;
          const double unit = 1 / std::sqrt(squares[pivot]);
          for (Index i = 0; i < n; ++i)
            {
              std::swap(a(i, rank), a(i, pivot));
              a(i, rank) *= unit;
            }
          for (Index k = rank + 1; k < n; ++k)
            {
              const double along = column_product(rank, k);
              for (Index i = 0; i < n; ++i)
                a(i, k) -= along * a(i, rank);
            }
        }

      Matrix<double> basis(rank, n);
      for (Index i = 0; i < n; ++i)
        for (Index k = 0; k < rank; ++k)
          basis(k, i) = std::sqrt(cell.size) * a(i, k);
      return basis;
    }

    /** The map B from the X of all cells to the weighted entries. */
    class RangeMap
    {
    public:
      RangeMap(const std::vector<LayerCell> &cells,
               const std::vector<double>    &weights)
        : cells(cells)
        , weights(weights)
      {
        for (const LayerCell &cell : cells)
          {
            const std::size_t rank =
              bases.emplace_back(range_of_stiffness(cell)).rows();
            first.push_back(first.back() + rank * rank);
          }
      }

      /** The X of cell @p c among those of all. */
      template <typename T>
      View<T>
      part(T *const x, const std::size_t c) const
      {
        const Index rank = bases[c].rows();
        return {x + first[c], rank, rank, rank};
      }

      void
      vmult(std::vector<Complex> &y, const std::vector<Complex> &x) const
      {
        y.assign(weights.size(), 0.);
        std::vector<Complex> xq;
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const Matrix<double> &q = bases[c];
            const auto times_q = [&](const Complex *const v, const Index f) {
              return std::inner_product(
                v, v + q.rows(), q.column(f), Complex());
            };
            xq.resize(q.rows());
            Index latest = no_index;
            for (const LayerCell::Link &link : cells[c].links)
              {
                if (std::exchange(latest, link.trace) != link.trace)
                  for (Index k = 0; k < q.rows(); ++k)
                    xq[k] = times_q(part(x.data(), c).column(k), link.trace);
                y[link.place] += link.weight * weights[link.place] *
                                 times_q(xq.data(), link.other);
              }
          }
      }

      void
      Tvmult(std::vector<Complex> &x, const std::vector<Complex> &y) const
      {
        x.assign(first.back(), 0.);
        std::vector<Complex> qy;
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const Matrix<double>               &q     = bases[c];
            const std::vector<LayerCell::Link> &links = cells[c].links;
            const View<Complex>                 own   = part(x.data(), c);
            for (auto link = links.begin(); link != links.end();)
              {
                const Index trace = link->trace;
                qy.assign(q.rows(), 0.);
                for (; link != links.end() && link->trace == trace; ++link)
                  {
                    const Complex value =
                      link->weight * weights[link->place] * y[link->place];
                    for (Index i = 0; i < q.rows(); ++i)
                      qy[i] += q(i, link->other) * value;
                  }
                for (Index k = 0; k < q.rows(); ++k)
                  for (Index i = 0; i < q.rows(); ++i)
                    own(i, k) += q(k, trace) * qy[i];
              }
            symmetrize(own);
          }
      }

      std::vector<Matrix<double>> bases;

    private:
      const std::vector<LayerCell> &cells;
      const std::vector<double>    &weights;
      std::vector<std::size_t>      first = {0};
    };
  } // namespace

  void
  correct_within_range(std::vector<LayerCell>    &cells,
                       const std::vector<double> &weights,
                       std::vector<Complex>       residual,
                       const double               flat,
                       const unsigned int         most_steps)
  {
    // Conjugate gradients on Bᵀ B x = Bᵀ r.
    const RangeMap       map(cells, weights);
    std::vector<Complex> gradient;
    std::vector<Complex> image;
    map.Tvmult(gradient, residual);
    std::vector<Complex> x(gradient.size());
    std::vector<Complex> direction = gradient;
    double               slope     = sum_of_squares(gradient);
    for (unsigned int step = 0; step < most_steps && slope > flat; ++step)
      {
        map.vmult(image, direction);
        const double length = slope / sum_of_squares(image);
        for (std::size_t e = 0; e < residual.size(); ++e)
          residual[e] -= length * image[e];
        map.Tvmult(gradient, residual);
        const double former = std::exchange(slope, sum_of_squares(gradient));
        for (std::size_t e = 0; e < x.size(); ++e)
          {
            x[e] += length * direction[e];
            direction[e] = gradient[e] + slope / former * direction[e];
          }
      }

    for (std::size_t c = 0; c < cells.size(); ++c)
      if (const Vectors q(map.bases[c].view()); q.rows() > 0)
        {
          const Vectors xq = product<Complex>(
            Op::plain, map.part(x.data(), c), Op::plain, q.view());
          multiply(cells[c].matrix.view(),
                   Op::transposed,
                   q.view(),
                   Op::plain,
                   xq.view(),
                   Store::add);
        }
  }
} // namespace gosm::internal
