#include <base/blas.h>
#include <base/fail.h>
#include <parallel/threads.h>
#include <schwarz/wire_constraints.h>

// The columns of C are the unit vectors of a subdomain's wires. With
//
//   N = (CᵀT⁻¹C)⁻¹,     Ψ = T⁻¹C N,
//
// the values c on the wires and the corrected traces are
//
//   Σ QᵀN Q c = Σ QᵀN Cᵀu,     u + Ψ (Q c - Cᵀu).
namespace gosm::internal
{
  WireConstraints::WireConstraints(const Impedance &impedance,
                                   const Context   &context)
    : skeleton(impedance.skeleton)
    , locals(impedance.blocks.size())
    , problem(context.unknowns,
              find_wires(context.decomposition),
              context.factors)
  {
    std::size_t n_entries = 0;
    for (Index j = 0; j < locals.size(); ++j)
      n_entries += locals[j].wires.size() * (impedance.blocks[j].n_traces() +
                                             2 * locals[j].wires.size());
    impedance.budget.require(n_entries * sizeof(Complex),
                             "the exchange's coarse basis");

    std::vector<Vectors> matrices(locals.size());
    parallel_for(locals.size(), [&](const Index j) {
      auto &[wires, basis, matrix] = locals[j];
      const auto n_wires           = static_cast<Index>(wires.size());
      if (n_wires == 0)
        return;
      Vectors responses(impedance.blocks[j].n_traces(), n_wires);
      for (Index k = 0; k < n_wires; ++k)
        responses(wires[k], k) = 1;
      impedance.blocks[j].solve(responses.view(), responses.view());

      matrix.resize(n_wires, n_wires);
      for (Index k = 0; k < n_wires; ++k)
        for (Index i = 0; i < n_wires; ++i)
          matrix(i, k) = responses(wires[i], k);
      if (!invert(matrix))
        fail(Cause::invalid_input,
             "A subdomain's impedance is not positive definite. Check "
             "cell_impedance or face_impedance.");
      symmetrize(matrix.view());
      basis =
        product<Complex>(Op::plain, responses.view(), Op::plain, matrix.view());
      matrices[j] = matrix;
    });

    // Conjugate gradients need the same preconditioner in every step.
    LocalSolverOptions options = context.options;
    options.precision          = Precision::double_precision;
    problem.factorize(std::move(matrices),
                      true,
                      context.decomposition.coordinates,
                      options,
                      impedance.budget);
  }

  std::vector<Subdomain>
  WireConstraints::find_wires(const Decomposition &decomposition)
  {
    const std::vector<double> n_copies =
      skeleton.totals(std::vector<double>(skeleton.n_traces(), 1.));
    std::vector<Subdomain> names(locals.size());
    for (Index j = 0; j < locals.size(); ++j)
      {
        const Subdomain &subdomain = decomposition.subdomains[j];
        for (Index t = 0; t < subdomain.n_traces; ++t)
          if (n_copies[skeleton.first_trace_of(j) + t] > 2)
            {
              locals[j].wires.push_back(t);
              names[j].unknowns.push_back(subdomain.unknowns[t]);
            }
        names[j].n_traces = names[j].size();
      }
    return names;
  }

  void
  WireConstraints::enforce(Vectors &traces)
  {
    const Skeleton &numbering = problem.numbering;
    on_wires.resize(numbering.n_traces(), traces.cols());
    values.resize(numbering.n_traces(), traces.cols());
    parallel_for(locals.size(), [&](const Index j) {
      const View<Complex> u      = skeleton.part(traces, j);
      const View<Complex> picked = numbering.part(on_wires, j);
      if (picked.rows == 0)
        return;
      for (Index c = 0; c < picked.cols; ++c)
        for (Index i = 0; i < picked.rows; ++i)
          picked(i, c) = u(locals[j].wires[i], c);
      multiply(numbering.part(values, j),
               Op::plain,
               locals[j].matrix.view(),
               Op::plain,
               picked);
    });
    problem.solve(values);
    add_scaled(values, -1., on_wires);
    parallel_for(locals.size(), [&](const Index j) {
      if (!locals[j].wires.empty())
        multiply(skeleton.part(traces, j),
                 Op::plain,
                 locals[j].basis.view(),
                 Op::plain,
                 numbering.part(values, j),
                 Store::add);
    });
  }
} // namespace gosm::internal
