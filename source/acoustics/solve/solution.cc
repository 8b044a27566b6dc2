#include <acoustics/solve/solution.h>

namespace acoustics
{
  namespace
  {
    /** Uᴴ times the solution for each load. */
    Matrix
    modal_amplitudes(const std::vector<PortMode> &modes,
                     const Loads                 &loads,
                     const Matrix                &basis,
                     const Matrix                &weights)
    {
      Matrix of_basis(modes.size(), basis.n_columns);
      for (std::size_t j = 0; j < basis.n_columns; ++j)
        for (std::size_t m = 0; m < modes.size(); ++m)
          for (const auto &[dof, integral] : modes[m].integrals)
            of_basis(m, j) += std::conj(integral) * basis(dof, j);
      Matrix amplitudes = product(of_basis, weights);
      for (std::size_t e = 0; e < loads.lifts.size(); ++e)
        for (std::size_t m = 0; !loads.lifts[e].empty() && m < modes.size();
             ++m)
          for (const auto &[dof, integral] : modes[m].integrals)
            if (const auto given = loads.lifts[e].find(dof);
                given != loads.lifts[e].end())
              amplitudes(m, e) += std::conj(integral) * given->second;
      sum_over_ranks(amplitudes.entries);
      return amplitudes;
    }
  } // namespace

  Solution::Solution(const Problem &problem,
                     const Loads   &loads,
                     const Matrix  &basis,
                     const Matrix  &weights,
                     const Inverse &inverse)
    : inverse(inverse)
    , problem(problem)
    , loads(loads)
    , basis(basis)
  {
    const std::vector<PortMode>   &modes       = problem.port_modes;
    const std::vector<Excitation> &excitations = problem.model.excitations;
    const std::size_t              first_mode  = loads.lifts.size();
    for (const PortMode &mode : modes)
      waves.push_back(mode.at(problem.frequency));

    // With G = Uᴴ A⁻¹ U, a solution x becomes x - A⁻¹ U (1 + D G)⁻¹ D Uᴴ x.
    const Matrix plain  = modal_amplitudes(modes, loads, basis, weights);
    Matrix       scaled = plain;
    for (std::size_t j = 0; j < scaled.n_columns; ++j)
      for (std::size_t m = 0; m < modes.size(); ++m)
        scaled(m, j) *= waves[m].plane_slope - waves[m].slope;
    Matrix coupling = identity(modes.size());
    coupling.add(1, scaled.columns(first_mode, modes.size()));
    const Matrix corrections = solved(coupling, scaled);
    Matrix       mixture     = identity(weights.n_columns);
    for (std::size_t j = 0; j < mixture.n_columns; ++j)
      for (std::size_t m = 0; m < modes.size(); ++m)
        mixture(first_mode + m, j) -= corrections(m, j);
    const Matrix amplitudes = product(plain, mixture);

    // A mode that comes in with amplitude 1 has the load -2 iβ / ρ times its
    // integrals.
    responses = amplitudes.columns(first_mode, modes.size());
    for (std::size_t from = 0; from < modes.size(); ++from)
      for (std::size_t to = 0; to < modes.size(); ++to)
        responses(to, from) = -2. * waves[from].slope * responses(to, from) -
                              (to == from ? 1. : 0.);

    Matrix drive(weights.n_columns, excitations.size());
    incoming = Matrix(modes.size(), excitations.size());
    for (std::size_t e = 0; e < first_mode; ++e)
      drive(e, e) = 1;
    for (std::size_t e = first_mode; e < excitations.size(); ++e)
      for (std::size_t m = 0; m < modes.size(); ++m)
        if (const Source &source = excitations[e].sources[0];
            modes[m].number == 0 && modes[m].port->group == source.group)
          {
            incoming(m, e) =
              source.amplitude.at(problem.frequency) * std::sqrt(modes[m].area);
            drive(first_mode + m, e) = -2. * waves[m].slope * incoming(m, e);
          }
    outgoing = product(amplitudes, drive);
    outgoing.add(-1, incoming);
    coefficients = product(weights, product(mixture, drive));
  }

  Complex
  Solution::value(const unsigned int dof, const std::size_t excitation) const
  {
    if (const auto whole = fields.find(excitation); whole != fields.end())
      return whole->second.begin()[dof];
    Complex sum = 0;
    for (std::size_t j = 0; j < basis.n_columns; ++j)
      sum += basis(dof, j) * coefficients(j, excitation);
    if (excitation < loads.lifts.size() &&
        loads.lifts[excitation].count(dof) != 0)
      sum += loads.lifts[excitation].at(dof);
    return sum;
  }

  const Field &
  Solution::field(const std::size_t excitation) const
  {
    const auto [entry, is_new] =
      fields.try_emplace(excitation, problem.space->zeros);
    Field &whole = entry->second;
    if (!is_new)
      return whole;
    Matrix values = product(basis, coefficients.columns(excitation, 1));
    if (excitation < loads.lifts.size())
      for (const auto &[dof, given] : loads.lifts[excitation])
        values(dof, 0) += given;
    std::copy_n(values.column(0), problem.space->n_owned, whole.begin());
    whole.update_ghost_values();
    return whole;
  }
} // namespace acoustics
