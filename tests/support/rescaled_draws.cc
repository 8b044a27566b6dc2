#include <deal.II/lac/sparse_direct.h>

#include <support/dice.h>
#include <support/regions.h>
#include <support/rescaled_draws.h>

namespace tests
{
  namespace
  {
    constexpr unsigned int seeds_of_a_model   = 10;
    constexpr double       rescaled_tolerance = 1e-10;

    struct ModelInRegions
    {
      Model  model;
      Region region;
      /** Then one region's field may be weak in any units. */
      bool has_strong_contrast = false;
    };

    ModelInRegions
    draw_model_in_regions(Dice &dice)
    {
      Model model = box(dice.one_in(8) ? 3 : 2,
                        0,
                        dice.pick({Element::lagrange,
                                   Element::lagrange,
                                   Element::displacement,
                                   Element::nedelec}));

      const bool is_scalar = model.element == Element::lagrange;
      model.degree = model.dim == 2 && is_scalar ? dice.between(1, 2) : 1;
      model.n_cells =
        model.dim == 3 ?
          dice.between(3, 4) + (is_scalar ? 2 : 0) :
          (dice.between(8, 12) + (is_scalar ? 4 : 0)) / model.degree;
      model.points_per_wavelength = dice.real(8, 30);
      if (dice.one_in(3))
        refine_corner(model, model.dim == 3 ? 1 : dice.between(1, 12));
      else if (dice.one_in(2))
        model.grading = dice.real(1, 3);
      else
        model.distortion = dice.pick({0., 0.15});
      model.walls[0]  = Wall::hard;
      model.walls[1]  = dice.pick({Wall::absorbing, Wall::hard, Wall::soft});
      model.numbering = dice.pick({Numbering::natural, Numbering::shuffled});

      const Region region    = dice.ball(model.dim);
      const bool   is_strong = dice.one_in(5);
      const Medium inclusion{{dice.real(0.3, 2), dice.real(0.01, 0.3)},
                             is_strong ? dice.logarithmic(1e-10, 1e10) :
                                         dice.logarithmic(0.1, 10)};
      model.medium = [=](const Position &p) {
        return region(p) ? inclusion : Medium();
      };
      return {model, region, is_strong};
    }

    /** The factors on the rows and on the columns. */
    using Units = std::array<std::vector<double>, 2>;

    Units
    draw_units(Dice                            &dice,
               const std::vector<unsigned int> &parts,
               std::string                     &story)
    {
      const std::string what =
        dice.pick({"unknown", "field", "region", "field and region"});
      const std::string sides =
        dice.pick({"rows", "columns", "both alike", "both"});
      const double span = dice.pick({1., 1e3, 1e8, 1e16, 1e30, 1e30});
      story += text(sides, " scaled by ", what, " up to ", span);

      Units units;
      for (std::vector<double> &factors : units)
        {
          const double        least = dice.pick({1., 1 / span});
          std::vector<double> choices(std::max<std::size_t>(parts.size(), 6));
          for (double &choice : choices)
            choice = least * dice.pick({1., span, dice.logarithmic(1, span)});
          for (Dof row = 0; row < parts.size(); ++row)
            factors.push_back(choices[what == "unknown" ? row :
                                      what == "field"   ? parts[row] / 2 :
                                      what == "region"  ? parts[row] % 2 :
                                                          parts[row]]);
        }
      if (sides == "both alike")
        units[1] = units[0];
      else if (sides != "both")
        units[sides == "rows" ? 1 : 0].assign(parts.size(), 1.);
      return units;
    }

    template <typename Factor>
    void
    multiply_entries(ComplexMatrix &matrix, const Factor &factor)
    {
      for (auto entry = matrix.begin(); entry != matrix.end(); ++entry)
        entry->value() *= Complex(factor(entry->row(), entry->column()));
    }

    ComplexMatrix
    copy_of(const ComplexMatrix &matrix)
    {
      ComplexMatrix copy(matrix.get_sparsity_pattern());
      copy.copy_from(matrix);
      return copy;
    }

    ComplexVector
    in_units(ComplexVector              vector,
             const std::vector<double> &units,
             const bool                 divide)
    {
      for (Dof row = 0; row < vector.size(); ++row)
        vector[row] *= divide ? 1 / units[row] : units[row];
      return vector;
    }

    std::vector<ComplexVector>
    solve_by_umfpack(const ComplexMatrix       &matrix,
                     std::vector<ComplexVector> vectors,
                     const gosm::Transposition  transposition)
    {
      ComplexMatrix inverted = copy_of(matrix);
      if (transposition != gosm::Transposition::none)
        for (const auto &entry : matrix)
          inverted.set(entry.column(),
                       entry.row(),
                       transposition == gosm::Transposition::transpose ?
                         Complex(entry.value()) :
                         std::conj(Complex(entry.value())));
      dealii::SparseDirectUMFPACK umfpack;
      umfpack.factorize(inverted);
      for (ComplexVector &vector : vectors)
        umfpack.solve(vector);
      return vectors;
    }

    NamedSettings
    draw_method(Dice &dice)
    {
      std::vector<NamedSettings> methods = all_methods(dice.between(3, 8));
      methods.push_back({"defaults", {}});
      NamedSettings method = methods[dice.between(0, 4)];
      if (!dice.one_in(4))
        {
          method.settings.fallback           = gosm::Toggle::on;
          method.settings.allow_direct_solve = true;
        }
      else
        method.name += " alone";
      if (dice.one_in(4))
        method.settings.local.precision = gosm::Precision::double_precision;
      // Rows of 1e30 without a load put any tolerance below their rounding.
      method.settings.accept_rounding_level = true;
      return method;
    }

    /** Leaves the matrix and the right-hand side of the @p problem changed. */
    template <int dim>
    void
    check_rescaled(const unsigned int               seed,
                   Problem<dim>                    &problem,
                   const ModelInRegions            &draw,
                   const std::vector<unsigned int> &parts)
    {
      Dice dice(seed);
      auto [story, settings]       = draw_method(dice);
      settings.resolve_weak_fields = draw.has_strong_contrast || dice.one_in(8);
      story                        = text("element ",
                   static_cast<int>(draw.model.element),
                   " in ",
                   dim,
                   "D, ",
                   parts.size(),
                   " unknowns, ",
                   story,
                   settings.resolve_weak_fields ? ", weak fields, " : ", ");
      const Units units            = draw_units(dice, parts, story);

      if (dice.one_in(4))
        {
          story += ", unsymmetric";
          multiply_entries(problem.matrix, [](const Dof i, const Dof k) {
            return i < k ? 1.01 : i > k ? 0.99 : 1;
          });
        }
      // The nearby problem has another mass term, everywhere or in the region.
      ComplexMatrix shift = copy_of(problem.matrix);
      multiply_entries(
        shift,
        [&, change = dice.logarithmic(1e-6, 0.1), is_global = dice.one_in(2)](
          const Dof i, const Dof k) {
          return i == k && (is_global || parts[i] % 2 == 1) ? change : 0;
        });
      std::vector<ComplexVector> rhs(dice.pick({1, 1, 3}));
      for (unsigned int c = 0; c < rhs.size(); ++c)
        rhs[c] = problem.another_rhs(c);
      if (dice.one_in(3))
        {
          const double penalty = dice.logarithmic(1e6, 1e30);
          penalize_wall(problem, penalty, dice.pick({0., 1.}));
          rhs[0] = problem.rhs;
          story += text(", penalty ", penalty);
        }
      ComplexMatrix nearby = copy_of(problem.matrix);
      nearby.add(1., shift);

      const auto transposition =
        dice.pick({gosm::Transposition::none,
                   gosm::Transposition::none,
                   gosm::Transposition::transpose,
                   gosm::Transposition::conjugate_transpose});
      const unsigned int side =
        transposition == gosm::Transposition::none ? 0 : 1;
      const std::string start =
        dice.pick({"zero", "a nearby solution", "a sweep"});
      story += text(
        side == 1 ? ", adjoint, " : ", ", rhs.size(), " sources, from ", start);
      settings.sweep.reuse_solutions = start == "a sweep";

      const std::vector<ComplexVector> exact =
        solve_by_umfpack(problem.matrix, rhs, transposition);
      std::vector<ComplexVector> x(rhs.size(), ComplexVector(parts.size()));
      if (start == "a nearby solution")
        x = solve_by_umfpack(nearby, rhs, transposition);
      double least_norm = HUGE_VAL;
      for (unsigned int c = 0; c < rhs.size(); ++c)
        {
          x[c]       = in_units(x[c], units[1 - side], true);
          rhs[c]     = in_units(rhs[c], units[side], false);
          least_norm = std::min(least_norm, rhs[c].l2_norm());
        }
      for (ComplexMatrix *const matrix : {&problem.matrix, &nearby})
        multiply_entries(*matrix, [&](const Dof i, const Dof k) {
          return units[0][i] * units[1][k];
        });

      const bool may_fail =
        settings.fallback == gosm::Toggle::off || !settings.allow_direct_solve;
      dealii::SolverControl control(may_fail ? 150 : 1000,
                                    rescaled_tolerance * least_norm);
      gosm::Solver<dim> solver(control, problem.data(settings));
      Outcome           outcome;
      try
        {
          if (start == "a sweep")
            {
              std::vector<ComplexVector> earlier = x;
              solver.initialize(
                problem.dof_handler, problem.constraints, nearby);
              solver.solve(earlier, rhs, transposition);
            }
          problem.initialize(solver);
          solver.solve(x, rhs, transposition);
          for (unsigned int c = 0; c < rhs.size(); ++c)
            outcome.error =
              std::max(outcome.error,
                       worst_error(in_units(x[c], units[1 - side], false),
                                   exact[c],
                                   parts,
                                   problem.constraints));
        }
      catch (const gosm::NoConvergence &error)
        {
          outcome.message = error.what();
        }
      catch (const gosm::Error &error)
        {
          outcome.message = error.what();
        }
      outcome.statistics = solver.statistics();
      std::replace(outcome.message.begin(), outcome.message.end(), '\n', ' ');
      check(text("seed ", seed, " is right, unless its options let it fail"),
            outcome.message.empty() ? outcome.error <= error_bound : may_fail,
            text(story,
                 "; error ",
                 outcome.error,
                 "; ",
                 outcome.route(),
                 "; ",
                 outcome.message));
    }

    template <int dim>
    void
    check_on_one_model(const ModelInRegions            &draw,
                       const std::vector<unsigned int> &seeds)
    {
      Problem<dim>                    problem(draw.model);
      const std::vector<unsigned int> parts  = parts_of(problem, draw.region);
      const ComplexMatrix             matrix = copy_of(problem.matrix);
      const ComplexVector             rhs    = problem.rhs;
      for (const unsigned int seed : seeds)
        {
          problem.matrix.copy_from(matrix);
          problem.rhs = rhs;
          check_rescaled(seed, problem, draw, parts);
        }
    }
  } // namespace

  void
  check_rescaled_problems(const std::vector<unsigned int> &seeds)
  {
    std::map<unsigned int, std::vector<unsigned int>> groups;
    for (const unsigned int seed : seeds)
      groups[seed / seeds_of_a_model].push_back(seed);
    for (const auto &[group, members] : groups)
      {
        Dice                 dice(~group);
        const ModelInRegions draw = draw_model_in_regions(dice);
        if (draw.model.dim == 2)
          check_on_one_model<2>(draw, members);
        else
          check_on_one_model<3>(draw, members);
      }
  }
} // namespace tests
