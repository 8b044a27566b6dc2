#include <adapter/edge_orientation.h>
#include <adapter/element_forms.h>
#include <adapter/numbered_input.h>
#include <adapter/read_problem.h>
#include <adapter/user_forms.h>

namespace gosm::internal
{
  namespace
  {
    template <int dim>
    struct UserCells
    {
      OwnedCells<dim>                   iterators;
      RawMesh                           mesh;
      std::optional<UserCallables<dim>> callables;
    };

    template <int dim>
    std::vector<SampledCell>
    sample_cells(const OwnedCells<dim> &cells, const CellMaterials &materials)
    {
      // Steps of the golden ratio follow no period of a grid.
      std::vector<SampledCell> sample(std::min<Index>(cells.size(), 1000));
      for (Index s = 0; s < sample.size(); ++s)
        {
          const auto c =
            sample.size() == cells.size() ?
              s :
              static_cast<Index>(std::fmod(s * 0.6180339887498949, 1.) *
                                 cells.size());
          const auto cell       = cells[c];
          sample[s].wavenumber  = materials.wavenumber(c);
          sample[s].speed_ratio = materials.speed_ratio(c);
          for (const unsigned int f : cell->face_indices())
            {
              sample[s].has_hanging_face |= cell->face(f)->has_children();
              sample[s].wall_share +=
                cell->at_boundary(f) ? 1. / cell->n_faces() : 0;
            }
          for (const unsigned int l : cell->line_indices())
            {
              const double spacing =
                cell->line(l)->diameter() / std::max(cell->get_fe().degree, 1U);
              sample[s].least_spacing =
                std::min(sample[s].least_spacing, spacing);
              sample[s].most_spacing =
                std::max(sample[s].most_spacing, spacing);
            }
        }
      return sample;
    }

    /** The real form has no choice: its real Cᵀ is a complex Cᴴ, unless
     * negated. */
    Condensation
    condensation_of_real_form(const Communicator        &comm,
                              const std::vector<double> &imaginary_row_factors)
    {
      double votes = 0;
      for (const double factor : imaginary_row_factors)
        votes += std::copysign(1., factor);
      return comm.sum(votes) < 0 ? Condensation::transpose :
                                   Condensation::conjugate_transpose;
    }
  } // namespace

  template <int dim>
  UserProblem
  read_problem(const Communicator                       &communicator,
               const dealii::hp::MappingCollection<dim> &mappings,
               const dealii::DoFHandler<dim>            &dof_handler,
               const AdditionalData<dim>                &data,
               const SystemInput<dim>                   &input,
               const Pairing                            &pairing)
  {
    if (dof_handler.get_fe_collection().size() == 0 ||
        !dof_handler.has_active_dofs())
      fail(Cause::invalid_input,
           "The DoFHandler has no degrees of freedom. Call "
           "distribute_dofs() first, and again after refining.");

    UserProblem result;
    Problem    &problem = result.problem;
    const auto  cells   = std::make_shared<UserCells<dim>>();
    problem.cells       = cells;
    RawMesh &mesh       = cells->mesh =
      read_mesh(dof_handler, data, pairing, cells->iterators);
    check_edge_orientation(communicator, dof_handler);
    result.active_cell_index = std::move(mesh.active_cell_index);
    result.n_active_cells    = mesh.n_active_cells;
    CellMaterials materials(data, cells->iterators);
    problem.mean_wavenumber = materials.mean_wavenumber;
    problem.sample          = sample_cells(cells->iterators, materials);
    if (input.couplings != nullptr)
      mesh.obstacle = "They cannot split the terms between cells that were "
                      "added to the CellMatrices. Choose compression.";
    problem.obstacle = mesh.obstacle;
    if (mesh.obstacle.empty())
      {
        problem.forms = make_element_forms(
          mappings, dof_handler, std::move(materials), mesh, cells->iterators);
        problem.forms->are_thread_safe |= data.callables_are_thread_safe;
      }
    UserCallables<dim> &callables = cells->callables.emplace(
      communicator, input, data, mesh, cells->iterators, problem.forms.get());
    problem.user = callables.forms();

    NumberedInput       numbered(communicator,
                           mesh,
                           input.constraints,
                           input.assembled.read_row ? &input.assembled :
                                                            nullptr,
                           input.couplings);
    std::vector<double> imaginary_row_factors =
      numbered.rows ? std::move(numbered.rows->imaginary_row_factor) :
                      std::vector<double>(numbered.dofs->imaginary_dofs.size(),
                                          callables.imaginary_row_factor);
    problem.condensation =
      mesh.real_form ?
        condensation_of_real_form(communicator, imaginary_row_factors) :
        data.condensation;
    if (numbered.couplings)
      problem.couplings =
        numbered.couplings->entries(*numbered.dofs,
                                    numbered.mesh.status,
                                    problem.condensation,
                                    callables.imaginary_row_factor);
    problem.layout                      = std::move(numbered.layout);
    problem.mesh                        = std::move(numbered.mesh);
    problem.rows                        = std::move(numbered.rows);
    const std::vector<Complex> &weights = problem.mesh.constraints.values;
    const bool                  has_complex_weights = communicator.any(
      !problem.rows &&
      std::any_of(weights.begin(), weights.end(), [](const Complex weight) {
        return weight.imag() != 0;
      }));
    result.vectors = std::make_unique<UserVectors>(
      communicator,
      std::move(numbered.dofs),
      std::move(imaginary_row_factors),
      input.is_real && !mesh.real_form && !has_complex_weights);
    return result;
  }

  UserProblem
  read_problem(const Communicator     &communicator,
               const AssembledInput   &matrix,
               const bool              is_real,
               const dealii::IndexSet &owned)
  {
    if (matrix.n_rows != matrix.n_columns)
      fail(Cause::invalid_input,
           "The matrix has size ",
           matrix.n_rows,
           " by ",
           matrix.n_columns,
           ". Only a square matrix can be inverted: check how its pattern is "
           "built.");
    RawMesh mesh;
    mesh.n_dofs     = matrix.n_rows;
    mesh.owned_dofs = owned;
    ConstraintInput none;
    none.is_closed = [] { return true; };
    none.extent    = [] { return Dof(0); };
    NumberedInput numbered(communicator, mesh, none, &matrix, nullptr);

    UserProblem result;
    result.problem.layout = std::move(numbered.layout);
    result.problem.mesh   = std::move(numbered.mesh);
    result.problem.rows   = std::move(numbered.rows);
    result.vectors        = std::make_unique<UserVectors>(
      communicator, std::move(numbered.dofs), std::vector<double>(), is_real);
    return result;
  }

  template UserProblem
  read_problem(const Communicator &,
               const dealii::hp::MappingCollection<2> &,
               const dealii::DoFHandler<2> &,
               const AdditionalData<2> &,
               const SystemInput<2> &,
               const Pairing &);
  template UserProblem
  read_problem(const Communicator &,
               const dealii::hp::MappingCollection<3> &,
               const dealii::DoFHandler<3> &,
               const AdditionalData<3> &,
               const SystemInput<3> &,
               const Pairing &);
} // namespace gosm::internal
