#include <parallel/threads.h>
#include <schwarz/defect.h>

namespace gosm::internal
{
  Defect::Defect(const Impedance           &impedance,
                 const std::vector<double> &weights,
                 const std::vector<double> &row_size,
                 const Complex              z)
    : impedance(impedance)
    , skeleton(impedance.skeleton)
    , weights(weights)
    , z(z)
    , sigma(skeleton.totals(row_size))
  {
    for (Index t = 0; t < skeleton.n_traces(); ++t)
      sigma[t] *= weights[t];
  }

  void
  Defect::jump(Vectors &psi, const Vectors &u) const
  {
    skeleton.sum(on_skeleton, u, &weights);
    skeleton.spread(psi, on_skeleton);
    for_each_entry(psi.size(), [&](const std::size_t e) {
      psi(e) = times(imaginary_unit, psi(e) - u(e));
    });
  }

  void
  Defect::vmult(Vectors &y, const Vectors &q, const Vectors &u) const
  {
    const Complex i_z = imaginary_unit * z;
    impedance.vmult(on_traces, u);
    for_each_entry(q.size(), [&](const std::size_t e) {
      on_traces(e) = q(e) + times(i_z, on_traces(e));
    });
    skeleton.sum(on_skeleton, on_traces);
    skeleton.spread(y, on_skeleton, &weights);

    jump(on_traces, u);
    for (Index c = 0; c < y.cols(); ++c)
      for_each_entry(y.rows(), [&](const std::size_t t) {
        y(t, c) += sigma[t] * on_traces(t, c);
      });
  }

  void
  Defect::unpack(Vectors       &phi,
                 Vectors       &spread_phi,
                 Vectors       &psi,
                 const Vectors &y) const
  {
    skeleton.sum(phi, y);
    skeleton.spread(spread_phi, phi, &weights);
    psi.resize(y.rows(), y.cols());
    for (Index c = 0; c < y.cols(); ++c)
      for_each_entry(y.rows(), [&](const std::size_t t) {
        psi(t, c) = (1 / sigma[t]) * (y(t, c) - spread_phi(t, c));
      });
  }
} // namespace gosm::internal
