#include <base/blas.h>
#include <coarse/face_modes.h>
#include <coarse/row_products.h>
#include <parallel/threads.h>

namespace gosm::internal
{
  namespace
  {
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
                 const Interface     &interface,
                 const ModeSelection &selection)
    {
      const SurfacePencil pencil = cut_out(surface, interface.traces);
      const Matrix<float> modes  = low_surface_modes(pencil, selection);
      Matrix<float>       all(modes.rows(), modes.cols());
      multiply_rows(all.view(), pencil.mass, modes.view());

      // Interfaces overlap in the wires, so only their faces keep the moments
      // of a subdomain independent.
      const auto    most = static_cast<Index>((interface.face.size() + 1) / 2);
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
    std::vector<std::vector<Interface>> interfaces =
      decomposition.skeleton->find_interfaces(decomposition.first_subdomain);
    std::vector<std::vector<FaceModes>> faces(interfaces.size());
    BlockExchange<float>                exchange;
    parallel_for(faces.size(), [&](const Index j) {
      for (Interface &interface : interfaces[j])
        if (!interface.face.empty())
          faces[j].push_back({std::move(interface), {}});
      for (FaceModes &face : faces[j])
        if (face.leads())
          {
            face.moments = find_moments(pencils[j], face, selection);
            exchange.post(face.to_neighbor(), face.moments);
          }
    });
    exchange.deliver(decomposition.skeleton->communicator());
    for (std::vector<FaceModes> &of_subdomain : faces)
      for (FaceModes &face : of_subdomain)
        if (!face.leads())
          face.moments = exchange.take(face.from_neighbor());
    return faces;
  }
} // namespace gosm::internal
