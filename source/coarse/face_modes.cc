#include <base/blas.h>
#include <coarse/face_modes.h>
#include <coarse/row_products.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
    std::vector<std::vector<FaceModes>>
    list_faces(const Decomposition &decomposition)
    {
      const Skeleton                     &skeleton = *decomposition.skeleton;
      const std::vector<double>           n_copies = skeleton.count_copies();
      std::vector<std::vector<Interface>> interfaces =
        skeleton.find_interfaces(decomposition.first_subdomain);

      std::vector<std::vector<FaceModes>> faces(interfaces.size());
      for (Index j = 0; j < faces.size(); ++j)
        for (Interface &interface : interfaces[j])
          {
            FaceModes face{
              interface.neighbor, std::move(interface.traces), {}, {}};
            for (const Index t : face.traces)
              if (n_copies[skeleton.first_trace_of(j) + t] == 2)
                face.inner_traces.push_back(t);
            if (face.neighbor != decomposition.first_subdomain + j &&
                !face.inner_traces.empty())
              faces[j].push_back(std::move(face));
          }
      return faces;
    }

    /** The part of a surface on the given traces, with a free rim. */
    SurfacePencil
    cut_out(const SurfacePencil &surface, const std::vector<Index> &traces)
    {
      const auto         n = static_cast<Index>(traces.size());
      std::vector<Index> place(surface.mass.n_rows(), no_index);
      for (Index i = 0; i < n; ++i)
        place[traces[i]] = i;

      CsrBuilder<double> mass;
      CsrBuilder<double> stiffness;
      for (Index i = 0; i < n; ++i)
        {
          surface.mass.for_row(traces[i],
                               [&](const Index t, const double value) {
                                 if (place[t] != no_index)
                                   mass.add(i, place[t], value);
                               });
          // What leaves the face goes to the diagonal, so constants stay free.
          surface.stiffness.for_row(
            traces[i], [&](const Index t, const double value) {
              stiffness.add(i, place[t] != no_index ? place[t] : i, value);
            });
        }
      return {stiffness.finish(n),
              mass.finish(n),
              surface.mode_density * n / surface.mass.n_rows(),
              surface.exponent};
    }

    Matrix<float>
    find_moments(const SurfacePencil &surface,
                 const FaceModes     &face,
                 const ModeSelection &selection)
    {
      const SurfacePencil pencil = cut_out(surface, face.traces);
      const Matrix<float> modes  = low_surface_modes(pencil, selection);
      Matrix<float>       all(modes.rows(), modes.cols());
      multiply_rows(all.view(), pencil.mass, modes.view());

      // Faces overlap in their rims, so only their inner traces keep the
      // moments of a subdomain independent.
      const auto most = static_cast<Index>((face.inner_traces.size() + 1) / 2);
      Matrix<float> moments(std::min(all.rows(), most), all.cols());
      for (Index m = 0; m < moments.rows(); ++m)
        {
          double square = 0;
          for (Index t = 0; t < all.cols(); ++t)
            square += static_cast<double>(all(m, t)) * all(m, t);
          for (Index t = 0; t < all.cols(); ++t)
            moments(m, t) = static_cast<float>(all(m, t) / std::sqrt(square));
        }
      return moments;
    }
  } // namespace

  std::vector<std::vector<FaceModes>>
  find_face_modes(const Decomposition              &decomposition,
                  const std::vector<SurfacePencil> &pencils,
                  const ModeSelection              &selection)
  {
    std::vector<std::vector<FaceModes>> faces = list_faces(decomposition);
    const GlobalIndex                   first = decomposition.first_subdomain;

    // The side with the lower number works for both.
    parallel_for(faces.size(), [&](const Index j) {
      for (FaceModes &face : faces[j])
        if (face.neighbor > first + j)
          face.moments = find_moments(pencils[j], face, selection);
    });

    // Messages go by receiving subdomain and then by sender.
    std::map<std::pair<GlobalIndex, Index>, const Matrix<float> *> outgoing;
    for (Index j = 0; j < faces.size(); ++j)
      for (const FaceModes &face : faces[j])
        if (face.neighbor > first + j)
          outgoing[{face.neighbor, j}] = &face.moments;
    ByRank<Index> heights;
    ByRank<float> values;
    for (const auto &[pair, moments] : outgoing)
      {
        const int rank = Layout::owner_of(decomposition.offsets, pair.first);
        heights[rank].push_back(moments->rows());
        values[rank].insert(values[rank].end(),
                            moments->column(0),
                            moments->column(moments->cols()));
      }
    const Communicator &comm = decomposition.skeleton->communicator();
    heights                  = comm.exchange(std::move(heights));
    values                   = comm.exchange(std::move(values));

    std::map<int, std::pair<std::size_t, std::size_t>> n_read;
    for (Index j = 0; j < faces.size(); ++j)
      for (FaceModes &face : faces[j])
        if (face.neighbor < first + j)
          {
            const int rank =
              Layout::owner_of(decomposition.offsets, face.neighbor);
            auto &[n_faces, n_values] = n_read[rank];
            const Index height        = heights[rank][n_faces++];
            face.moments              = Matrix<float>(
              View<const float>{values[rank].data() + n_values,
                                             height,
                                             static_cast<Index>(face.traces.size()),
                                             height});
            n_values += face.moments.size();
          }
    return faces;
  }
} // namespace gosm::internal
