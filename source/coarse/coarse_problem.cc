#include <coarse/coarse_problem.h>

namespace gosm::internal
{
  namespace
  {
    /** An unknown's owner need not have it in a subdomain, so it is told. */
    std::vector<bool>
    mark_names(const Layout &unknowns, const std::vector<Subdomain> &names)
    {
      Matrix<double> count(unknowns.n_local(), 1);
      for (const Subdomain &subdomain : names)
        for (const Index unknown : subdomain.unknowns)
          count(unknown) = 1;
      unknowns.accumulate(count);
      std::vector<bool> marks(unknowns.n_local());
      for (Index u = 0; u < unknowns.n_local(); ++u)
        marks[u] = count(u) > 0;
      return marks;
    }
  } // namespace

  CoarseProblem::CoarseProblem(const Layout                 &unknowns,
                               const std::vector<Subdomain> &names,
                               GlobalFactors                &factors)
    : is_name(mark_names(unknowns, names))
    , numbering(unknowns, is_name, names)
    , factors(factors)
  {}

  template <typename Number>
  void
  CoarseProblem::factorize(std::vector<Matrix<Number>>     matrices,
                           const bool                      symmetric,
                           const std::vector<Coordinates> &points,
                           const LocalSolverOptions       &options,
                           const MemoryBudget             &budget)
  {
    const Layout &layout    = numbering.layout();
    std::size_t   n_entries = 0;
    for (const Matrix<Number> &matrix : matrices)
      n_entries +=
        symmetric ? (matrix.size() + matrix.rows()) / 2 : matrix.size();
    budget.require(n_entries * (sizeof(Number) + 2 * sizeof(int)),
                   "the coarse matrix");

    Triplets entries;
    entries.reset(layout.n_global(), symmetric, options.precision);
    entries.reserve(n_entries);
    std::vector<GlobalIndex> place;
    for (Index j = 0; j < matrices.size(); ++j)
      {
        const Matrix<Number> matrix = std::move(matrices[j]);
        place.clear();
        for (Index k = 0; k < matrix.cols(); ++k)
          place.push_back(layout.global_index(
            numbering.skeleton_index(numbering.first_trace_of(j) + k)));
        for (Index k = 0; k < matrix.cols(); ++k)
          for (Index i = symmetric ? k : 0; i < matrix.rows(); ++i)
            entries.add(place[i], place[k], matrix(i, k));
      }

    std::vector<Coordinates> own_points;
    for (Index u = 0; own_points.size() < layout.n_owned(); ++u)
      if (is_name[u])
        own_points.push_back(points[u]);
    factors.factorize(std::move(entries),
                      {},
                      std::move(own_points),
                      layout.communicator().offsets(layout.n_owned()),
                      options,
                      budget,
                      "the coarse matrix");
  }

  template void
  CoarseProblem::factorize(std::vector<Matrix<SingleComplex>>,
                           bool,
                           const std::vector<Coordinates> &,
                           const LocalSolverOptions &,
                           const MemoryBudget &);
  template void
  CoarseProblem::factorize(std::vector<Matrix<Complex>>,
                           bool,
                           const std::vector<Coordinates> &,
                           const LocalSolverOptions &,
                           const MemoryBudget &);

  void
  CoarseProblem::solve(Vectors &by_subdomain)
  {
    numbering.sum(values, by_subdomain);
    factors.solve(values.view().row_range(0, numbering.layout().n_owned()));
    numbering.spread(by_subdomain, values);
  }
} // namespace gosm::internal
