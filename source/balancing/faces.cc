#include <balancing/faces.h>
#include <base/blas.h>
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
     * roughly, as an orthonormal basis of their span.
     */
    template <typename Number>
    Matrix<Number>
    dominant_space(const Matrix<Number> &matrix, const double threshold)
    {
      // With more than half of a face, the coarse solve would be a direct one.
      const Index      n = matrix.rows();
      Matrix<Number>   basis(n, std::max(n / 2, std::min<Index>(n, 6)));
      std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp)
      for (std::size_t e = 0; e < basis.size(); ++e)
        basis(e) = Number((random() & 256U) != 0 ? 1 : -1);
      const auto image = [&] {
        return product<Number>(
          Op::plain, matrix.view(), Op::plain, basis.view());
      };
      // Double precision is for matrices of many scales, whose modes must be
      // the more exact.
      constexpr int n_passes = std::is_same_v<Number, Complex> ? 7 : 4;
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

    const Index                          n_sides = symmetric ? 1 : 2;
    std::array<BlockExchange<Number>, 2> shares;
    parallel_for(leaders.size(), [&](const Index p) {
      const FlushSubnormals fast_underflow;
      Face<Number>         &face        = *leaders[p];
      const Matrix<Number>  own         = std::exchange(face.schur, {});
      const Matrix<Number>  other       = schurs.take(face.from_neighbor());
      Matrix<Number>        inverse_sum = own;
      for (std::size_t e = 0; e < inverse_sum.size(); ++e)
        inverse_sum(e) += other(e);
      if (!invert(inverse_sum))
        fail_as_singular("the matrix of two subdomains");
      for (Index side = 0; side < n_sides; ++side)
        {
          const Op op = side == 0 ? Op::plain : Op::transposed;
          face.shares[side] =
            product<Number>(op, own.view(), op, inverse_sum.view());
          Matrix<Number> rest(face.size, face.size);
          transform(rest.view(), face.shares[side].view(), std::negate<>());
          add_to_diagonal(rest, Number(1));
          shares[side].post(face.to_neighbor(), std::move(rest));
        }
      parallel_sums[p] = product<Number>(
        Op::plain, face.shares[0].view(), Op::plain, other.view());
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
  FacePairs<Number>::find_modes(const double threshold)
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
      Matrix<Number> error = product<Number>(
        Op::plain, parallel_sums[p].view(), Op::plain, sum.view());
      add_to_diagonal(error, Number(-1));
      face.modes = dominant_space(error, threshold);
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
