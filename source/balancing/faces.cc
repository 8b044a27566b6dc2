#include <balancing/faces.h>
#include <base/blas.h>
#include <base/division.h>
#include <base/subnormals.h>
#include <parallel/threads.h>

#include <random>

namespace gosm::internal
{
  namespace
  {
    /**
     * Orthonormalise the columns, the longest first, and drop those of which no
     * more than the length @p least remains.
     */
    template <typename Number>
    void
    keep_leading_directions(Matrix<Number> &a, const double least)
    {
      Index k = 0;
      for (; k < a.cols(); ++k)
        {
          Index  longest = k;
          double length  = 0;
          for (Index c = k; c < a.cols(); ++c)
            if (const double other = norm(a.rows(), a.column(c));
                other > length)
              std::tie(longest, length) = std::pair(c, other);
          if (length <= least)
            break;
          std::swap_ranges(a.column(k), a.column(k + 1), a.column(longest));
          for (Index i = 0; i < a.rows(); ++i)
            a(i, k) *= static_cast<typename Number::value_type>(1 / length);

          const View<Number> unit = a.view().column_range(k, 1);
          const View<Number> rest =
            a.view().column_range(k + 1, a.cols() - k - 1);
          multiply(rest,
                   Op::plain,
                   unit,
                   Op::adjoint,
                   product<Number>(Op::adjoint, rest, Op::plain, unit).view(),
                   Store::subtract);
        }
      a.resize(a.rows(), k);
    }

    /**
     * The eigenvectors whose eigenvalues exceed the @p threshold in modulus,
     * roughly, as an orthonormal basis of their span; at @p most so many.
     */
    template <typename Number>
    Matrix<Number>
    dominant_space(const Matrix<Number> &matrix,
                   const double          threshold,
                   const Index           most)
    {
      Matrix<Number>   basis(matrix.rows(), most);
      std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp)
      for (std::size_t e = 0; e < basis.size(); ++e)
        basis(e) = Number((random() & 256U) != 0 ? 1 : -1);
      const auto image = [&] {
        return product<Number>(
          Op::plain, matrix.view(), Op::plain, basis.view());
      };
      constexpr int n_passes = 4;
      for (int pass = 0; pass < n_passes; ++pass)
        {
          basis = image();
          keep_leading_directions(basis, (pass == 0 ? 1 : 0.25) * threshold);
        }
      const Matrix<Number> within = dominant_eigenspace(
        product<Number>(Op::adjoint, basis.view(), Op::plain, image().view()),
        threshold);
      return product<Number>(Op::plain, basis.view(), Op::plain, within.view());
    }

    template <typename Number>
    void
    add_to_diagonal(Matrix<Number> &matrix, const Number value)
    {
      for (Index i = 0; i < matrix.rows(); ++i)
        matrix(i, i) += value;
    }
  } // namespace

  template <typename Number>
  std::vector<SortedTraces<Number>>
  sort_traces(const Decomposition       &decomposition,
              const std::vector<double> &n_copies)
  {
    const Skeleton &skeleton = *decomposition.skeleton;
    const std::vector<std::vector<Interface>> interfaces =
      skeleton.find_interfaces(decomposition.first_subdomain);
    std::vector<SortedTraces<Number>> subdomains(interfaces.size());
    for (Index j = 0; j < subdomains.size(); ++j)
      {
        auto &[order, faces, n_on_faces] = subdomains[j];
        const double *const copies =
          n_copies.data() + skeleton.first_trace_of(j);
        for (const Interface &interface : interfaces[j])
          if (const auto size = static_cast<Index>(interface.face.size());
              size > 0)
            {
              faces.push_back({interface, n_on_faces, size, {}, {}, {}, {}});
              order.insert(
                order.end(), interface.face.begin(), interface.face.end());
              n_on_faces += size;
            }
        for (Index t = 0; t < decomposition.subdomains[j].n_traces; ++t)
          if (copies[t] != 2)
            order.push_back(t);
      }
    return subdomains;
  }

  template <typename Number>
  FacePairs<Number>::FacePairs(
    const std::vector<SortedTraces<Number> *> &subdomains,
    const Decomposition                       &decomposition)
    : comm(decomposition.skeleton->communicator())
  {
    for (SortedTraces<Number> *const subdomain : subdomains)
      for (Face<Number> &face : subdomain->faces)
        (face.leads() ? leaders : followers).push_back(&face);
    parallel_sums.resize(leaders.size());
  }

  template <typename Number>
  void
  FacePairs<Number>::find_shares(const bool symmetric)
  {
    BlockExchange<Number> schurs;
    for (Face<Number> *const face : followers)
      schurs.post(face->to_neighbor(), std::exchange(face->schur, {}));
    schurs.deliver(comm);

    has_roots = symmetric && std::is_same_v<Number, Complex>;
    const Index                          n_sides = symmetric ? 1 : 2;
    std::array<BlockExchange<Number>, 2> shares;
    parallel_for(leaders.size(), [&](const Index p) {
      const FlushSubnormals fast_underflow;
      Face<Number>         &face  = *leaders[p];
      const Matrix<Number>  own   = std::exchange(face.schur, {});
      const Matrix<Number>  other = schurs.take(face.from_neighbor());
      for (Index side = 0; side < n_sides; ++side)
        {
          Matrix<Number> sum(face.size, face.size);
          face.shares[side] = sum;
          for (Index k = 0; k < face.size; ++k)
            for (Index i = 0; i < face.size; ++i)
              {
                const auto [row, column] =
                  side == 0 ? std::pair(i, k) : std::pair(k, i);
                face.shares[side](i, k) = own(row, column);
                sum(i, k)               = own(row, column) + other(row, column);
              }
          if (!divide(face.shares[side].view(), std::move(sum), symmetric))
            fail_as_singular("the matrix of two subdomains");
          Matrix<Number> rest(face.size, face.size);
          transform(rest.view(), face.shares[side].view(), std::negate<>());
          add_to_diagonal(rest, Number(1));
          shares[side].post(face.to_neighbor(), std::move(rest));
        }
      parallel_sums[p] = product<Number>(
        Op::plain, face.shares[0].view(), Op::plain, other.view());
      if (has_roots)
        parallel_sums[p] = symmetric_root(std::move(parallel_sums[p]));
    });
    for (Index side = 0; side < n_sides; ++side)
      {
        shares[side].deliver(comm);
        for (Face<Number> *const face : followers)
          face->shares[side] = shares[side].take(face->from_neighbor());
      }
  }

  template <typename Number>
  void
  FacePairs<Number>::find_modes(const double threshold,
                                const bool   may_fill_face)
  {
    BlockExchange<Number> exchange;
    for (Face<Number> *const face : followers)
      exchange.post(face->to_neighbor(), std::exchange(face->green, {}));
    exchange.deliver(comm);
    parallel_for(leaders.size(), [&](const Index p) {
      const FlushSubnormals fast_underflow;
      Face<Number>         &face = *leaders[p];
      Matrix<Number>        sum  = exchange.take(face.from_neighbor());
      for (std::size_t e = 0; e < sum.size(); ++e)
        sum(e) += face.green(e);
      face.green = {};
      // S₁ Σ⁻¹ S₂ (G₁ + G₂) - I would vanish if the face had no neighbours.
      const View<const Number> factor = parallel_sums[p].view();
      if (has_roots)
        sum = product<Number>(Op::plain, sum.view(), Op::plain, factor);
      Matrix<Number> error = product<Number>(
        has_roots ? Op::transposed : Op::plain, factor, Op::plain, sum.view());
      add_to_diagonal(error, Number(-1));
      const Index half = std::max(face.size / 2, std::min<Index>(face.size, 6));
      face.modes       = dominant_space(error, threshold, half);
      if (may_fill_face && half < face.size && face.modes.cols() + 2 >= half)
        face.modes = dominant_space(error, threshold, face.size);
      if (has_roots)
        {
          face.modes =
            product<Number>(Op::plain, factor, Op::plain, face.modes.view());
          keep_leading_directions(face.modes, 0);
        }
      exchange.post(face.to_neighbor(), face.modes);
    });
    exchange.deliver(comm);
    for (Face<Number> *const face : followers)
      face->modes = exchange.take(face->from_neighbor());
  }

  template std::vector<SortedTraces<SingleComplex>>
  sort_traces(const Decomposition &, const std::vector<double> &);
  template std::vector<SortedTraces<Complex>>
  sort_traces(const Decomposition &, const std::vector<double> &);
  template class FacePairs<SingleComplex>;
  template class FacePairs<Complex>;
} // namespace gosm::internal
