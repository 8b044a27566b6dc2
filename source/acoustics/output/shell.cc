#include <acoustics/output/shell.h>

#include <algorithm>

namespace acoustics
{
  Shell::Shell(Problem &problem)
    : problem(problem)
  {
    const Space              &space = *problem.space;
    std::vector<unsigned int> open;
    for (const Face &face : space.faces)
      if (face.wall == nullptr ||
          (!problem.model.pml && face.wall->type == WallType::absorbing))
        open.insert(open.end(), face.dofs.begin(), face.dofs.end());
    is_open = space.marked(open);
    for (unsigned int c = 0; c < space.cells.size(); ++c)
      if (space.cells[c].is_owned && !space.cells[c].is_in_pml &&
          std::any_of(space.dofs(c),
                      space.dofs(c) + space.corner_functions.size(),
                      [&](const unsigned int dof) { return is_open[dof]; }))
        cells.push_back(c);
  }

  std::vector<Shell::Sample>
  Shell::samples(const Field &field, const Excitation &excitation) const
  {
    Space              &space = *problem.space;
    std::vector<Sample> all;
    for (const unsigned int c : cells)
      {
        const unsigned int *dofs = space.dofs(c);
        std::vector<double> one_minus_chi(space.n_shapes);
        for (std::size_t v = 0; v < space.corner_functions.size(); ++v)
          for (std::size_t i = 0; is_open[dofs[v]] && i < space.n_shapes; ++i)
            one_minus_chi[i] += space.corner_functions[v][i];

        const Rule &rule = space.rule(c);
        for (std::size_t q = 0; q < rule.points.size(); ++q)
          {
            Sample &sample =
              all.emplace_back(Sample{rule.points[q], c, {}, 0, 0});
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              for (unsigned int d = 0; d < 3; ++d)
                sample.outward[d] +=
                  rule.weights[q] * one_minus_chi[i] * rule.gradient(q, i)[d];
            for (std::size_t i = 0; i < rule.n_shapes; ++i)
              {
                sample.pressure += field.begin()[dofs[i]] * rule.value(q, i);
                sample.slope += field.begin()[dofs[i]] *
                                dot(rule.gradient(q, i), sample.outward);
              }
            for (const Source &source : excitation.sources)
              if (source.type == SourceType::plane_wave)
                {
                  const Complex wave = problem.plane_wave(source, c, sample.x);
                  sample.pressure -= wave;
                  sample.slope -= wave * imaginary_unit *
                                  problem.forms.wavenumber(c, sample.x) *
                                  dot(source.vector.x, sample.outward);
                }
          }
      }
    return all;
  }

  double
  Shell::power(const std::vector<Sample> &samples) const
  {
    std::vector<double> sum(1);
    for (const Sample &sample : samples)
      sum[0] += (std::conj(sample.pressure) * sample.slope /
                 problem.forms.fluid(sample.cell, sample.x).density)
                  .imag();
    sum_over_ranks(sum);
    return sum[0] / (2 * problem.forms.omega);
  }
} // namespace acoustics
