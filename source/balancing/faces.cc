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
          {
            if (interface.neighbor != decomposition.first_subdomain + j)
              std::copy_if(interface.traces.begin(),
                           interface.traces.end(),
                           std::back_inserter(order),
                           [&](const Index t) { return copies[t] == 2; });
            if (order.size() == n_on_faces)
              continue;
            Face<Number> &face = faces.emplace_back();
            face.neighbor      = interface.neighbor;
            face.first =
              std::exchange(n_on_faces, static_cast<Index>(order.size()));
            face.size = n_on_faces - face.first;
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
    for (Index j = 0; j < subdomains.size(); ++j)
      for (Face<Number> &face : subdomains[j]->faces)
        {
          const GlobalIndex self = decomposition.first_subdomain + j;
          const int         rank =
            Layout::owner_of(decomposition.offsets, face.neighbor);
          if (face.neighbor < self && rank != comm.rank())
            travellers[rank][{face.neighbor, self}] = &face;
          else if (rank != comm.rank())
            {
              Face<Number> &guest                 = stand_ins.emplace_back();
              guest.size                          = face.size;
              guests[rank][{self, face.neighbor}] = &guest;
              pairs.push_back({face, guest, {}});
            }
          else if (self < face.neighbor)
            for (Face<Number> &other :
                 subdomains[face.neighbor - decomposition.first_subdomain]
                   ->faces)
              if (other.neighbor == self)
                pairs.push_back({face, other, {}});
        }
  }

  template <typename Number>
  void
  FacePairs<Number>::send(const FacesByRank &sources,
                          const FacesByRank &targets,
                          const Member       member) const
  {
    ByRank<Index>  widths;
    ByRank<Number> values;
    for (const auto &[rank, faces] : sources)
      for (const auto &[pair, face] : faces)
        {
          const Matrix<Number> matrix = std::exchange(member(*face), {});
          widths[rank].push_back(matrix.cols());
          values[rank].insert(
            values[rank].end(), matrix.column(0), matrix.column(matrix.cols()));
        }
    widths = comm.exchange(std::move(widths));
    values = comm.exchange(std::move(values));
    for (const auto &[rank, faces] : targets)
      {
        const Index  *width = widths[rank].data();
        const Number *value = values[rank].data();
        for (const auto &[pair, face] : faces)
          {
            member(*face) = Matrix<Number>(
              View<const Number>{value, face->size, *width++, face->size});
            value += member(*face).size();
          }
      }
  }

  template <typename Number>
  void
  FacePairs<Number>::find_shares(const bool symmetric)
  {
    send(
      travellers, guests, [](Face<Number> & face) -> auto & {
        return face.schur;
      });
    parallel_for(pairs.size(), [&](const Index p) {
      const FlushSubnormals fast_underflow;
      auto &[own, other, parallel_sum] = pairs[p];
      Matrix<Number> inverse_sum       = own.schur;
      for (std::size_t e = 0; e < inverse_sum.size(); ++e)
        inverse_sum(e) += other.schur(e);
      if (!invert(inverse_sum))
        fail_as_singular("the matrix of two subdomains");
      for (Index side = 0; side < (symmetric ? 1 : 2); ++side)
        {
          const Op op = side == 0 ? Op::plain : Op::transposed;
          own.shares[side] =
            product<Number>(op, own.schur.view(), op, inverse_sum.view());
          other.shares[side].resize(own.size, own.size);
          transform(other.shares[side].view(),
                    own.shares[side].view(),
                    std::negate<>());
          add_to_diagonal(other.shares[side], Number(1));
        }
      parallel_sum = product<Number>(
        Op::plain, own.shares[0].view(), Op::plain, other.schur.view());
      own.schur   = {};
      other.schur = {};
    });
    send(
      guests, travellers, [](Face<Number> & face) -> auto & {
        return face.shares[0];
      });
    if (!symmetric)
      send(
        guests, travellers, [](Face<Number> & face) -> auto & {
          return face.shares[1];
        });
  }

  template <typename Number>
  void
  FacePairs<Number>::find_modes(const double threshold)
  {
    send(
      travellers, guests, [](Face<Number> & face) -> auto & {
        return face.green;
      });
    parallel_for(pairs.size(), [&](const Index p) {
      const FlushSubnormals fast_underflow;
      auto &[own, other, parallel_sum] = pairs[p];
      Matrix<Number> sum               = std::exchange(own.green, {});
      for (std::size_t e = 0; e < sum.size(); ++e)
        sum(e) += other.green(e);
      other.green = {};
      // S₁ Σ⁻¹ S₂ (G₁ + G₂) - I would vanish if the face had no neighbours.
      Matrix<Number> error =
        product<Number>(Op::plain, parallel_sum.view(), Op::plain, sum.view());
      add_to_diagonal(error, Number(-1));
      own.modes = other.modes = dominant_space(error, threshold);
    });
    send(
      guests, travellers, [](Face<Number> & face) -> auto & {
        return face.modes;
      });
  }

  template std::vector<SortedTraces<SingleComplex>>
  sort_traces(const Decomposition &, const std::vector<double> &);
  template std::vector<SortedTraces<Complex>>
  sort_traces(const Decomposition &, const std::vector<double> &);
  template class FacePairs<SingleComplex>;
  template class FacePairs<Complex>;
} // namespace gosm::internal
