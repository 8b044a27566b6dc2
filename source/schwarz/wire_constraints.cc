#include <base/blas.h>
#include <parallel/threads.h>
#include <schwarz/wire_constraints.h>

// G inverts a subdomain's T while its wires are held at zero, and the columns
// of C are the unit vectors of the wires. With
//
//   Ψ = C - G T C,     N = CᵀT Ψ,
//
// the values c on the wires and the traces u of the fluxes f are
//
//   Σ QᵀN Q c = Σ QᵀΨᵀf,     u = G f + Ψ Q c.
//
// T⁻¹ itself is avoided: for a small wavenumber it is huge, and what rounding
// leaves of it would make the preconditioner indefinite.
namespace gosm::internal
{
  namespace
  {
    /** The @p matrix with only the diagonal in the rows and columns @p cut. */
    Csr<double>
    cut_loose(const Csr<double> &matrix, const std::vector<Index> &cut)
    {
      std::vector<bool> is_cut(matrix.n_rows());
      for (const Index i : cut)
        is_cut[i] = true;
      Csr<double> result;
      for (Index i = 0; i < matrix.n_rows(); ++i)
        {
          matrix.for_row(i, [&](const Index k, const double value) {
            if (i == k || !(is_cut[i] || is_cut[k]))
              result.append(k, value);
          });
          result.close_row();
        }
      return result;
    }
  } // namespace

  WireConstraints::WireConstraints(const Impedance &impedance,
                                   const Context   &context)
    : skeleton(impedance.skeleton)
    , locals(impedance.blocks.size())
    , held(skeleton, impedance.budget)
    , problem(context.unknowns,
              find_wires(context.decomposition),
              context.factors)
  {
    std::size_t n_entries = 0;
    for (Index j = 0; j < locals.size(); ++j)
      {
        const LocalImpedance     &block = impedance.blocks[j];
        const std::vector<Index> &wires = locals[j].wires;
        locals[j].held_matrix           = cut_loose(block.extended(), wires);
        held.blocks.push_back(block.with_matrix(locals[j].held_matrix));
        n_entries += wires.size() * (block.n_traces() + wires.size());
      }
    held.prepare(LocalImpedance::Operation::solve);
    held.budget.require(n_entries * sizeof(Complex),
                        "the exchange's coarse basis");

    std::vector<Vectors> matrices(locals.size());
    parallel_for(locals.size(), [&](const Index j) {
      if (!locals[j].wires.empty())
        matrices[j] = set_up_basis(j, impedance.blocks[j]);
    });

    // Conjugate gradients need a symmetric preconditioner, to all digits.
    LocalSolverOptions options = context.options;
    options.precision          = Precision::double_precision;
    problem.factorize(std::move(matrices),
                      true,
                      context.decomposition.coordinates,
                      options,
                      held.budget);
  }

  std::vector<Subdomain>
  WireConstraints::find_wires(const Decomposition &decomposition)
  {
    const std::vector<double> n_copies = skeleton.count_copies();
    std::vector<Subdomain>    names(locals.size());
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

  Vectors
  WireConstraints::set_up_basis(const Index j, const LocalImpedance &block)
  {
    const std::vector<Index> &wires   = locals[j].wires;
    const auto                n_wires = static_cast<Index>(wires.size());
    Vectors                  &basis   = locals[j].basis;
    basis.reinit(block.n_traces(), n_wires);
    for (Index k = 0; k < n_wires; ++k)
      basis(wires[k], k) = 1;

    // Each subdomain keeps scratch for the widest product that it has made.
    constexpr Index width = 8;
    Vectors         fluxes(basis.rows(), n_wires);
    for (Index k = 0; k < n_wires; k += width)
      {
        const Index n = std::min(width, n_wires - k);
        block.vmult(fluxes.view().column_range(k, n),
                    basis.view().column_range(k, n));
        Vectors responses(fluxes.view().column_range(k, n));
        solve_off_wires(j, responses.view());
        for (Index c = 0; c < n; ++c)
          add_scaled(
            basis.rows(), -1., responses.column(c), basis.column(k + c));
      }
    Vectors matrix =
      product<Complex>(Op::transposed, fluxes.view(), Op::plain, basis.view());
    symmetrize(matrix.view());
    return matrix;
  }

  void
  WireConstraints::solve_off_wires(const Index         j,
                                   const View<Complex> vectors) const
  {
    for (Index c = 0; c < vectors.cols; ++c)
      for (const Index wire : locals[j].wires)
        vectors(wire, c) = 0;
    held.blocks[j].solve(vectors, vectors);
  }

  void
  WireConstraints::solve(Vectors &vectors)
  {
    const Skeleton &numbering = problem.numbering;
    values.resize(numbering.n_traces(), vectors.cols());
    parallel_for(locals.size(), [&](const Index j) {
      if (!locals[j].wires.empty())
        multiply(numbering.part(values, j),
                 Op::transposed,
                 locals[j].basis.view(),
                 Op::plain,
                 skeleton.part(vectors, j));
      solve_off_wires(j, skeleton.part(vectors, j));
    });
    problem.solve(values);
    parallel_for(locals.size(), [&](const Index j) {
      if (!locals[j].wires.empty())
        multiply(skeleton.part(vectors, j),
                 Op::plain,
                 locals[j].basis.view(),
                 Op::plain,
                 numbering.part(values, j),
                 Store::add);
    });
  }
} // namespace gosm::internal
