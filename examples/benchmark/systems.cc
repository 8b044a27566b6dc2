#include "systems.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "problems/device_integrator.h"
#include "problems/device_system.h"
#include "problems/discretization.h"

namespace benchmark
{
  using gosm_problems::Device;
  using gosm_problems::DeviceSystem;
  using gosm_problems::Dof;
  using gosm_problems::Model;

  template <int dim>
  struct ModelSystem : gosm_problems::Discretization<dim>,
                       gosm_problems::LinearSystem<Complex>
  {
    ModelSystem(const Model &sized, const MPI_Comm ranks)
      : gosm_problems::Discretization<dim>(sized, ranks)
    {
      this->discretize();
      reinit(this->model, this->contributions);
    }
  };

  namespace
  {
    /** A change to the generator or to deal.II gives another name. */
    std::string
    system_file(const Problem &problem, const std::string &cache)
    {
      return cache + '/' + problem.entry + "." BENCHMARK_GENERATOR ".system";
    }

    /** The unknowns of one cell after another. */
    template <int dim>
    std::vector<Dof>
    dofs_by_cell(const dealii::DoFHandler<dim> &dof_handler)
    {
      std::vector<Dof> all;
      for (const auto &cell : dof_handler.active_cell_iterators())
        for (const Dof dof : gosm_problems::dofs_of(cell))
          all.push_back(dof);
      return all;
    }

    template <typename System>
    void
    write(const System                 &system,
          const dealii::Vector<double> &factors,
          const std::string            &file)
    {
      // A run that is ended meanwhile must not leave half a file.
      const std::string draft = file + '-' + std::to_string(getpid());
      std::ofstream     out(draft, std::ios::binary);
      if (!out)
        throw std::runtime_error("Cannot write " + draft +
                                 ". Choose another folder with --cache.");
      system.rhs.block_write(out);
      system.pattern.block_write(out);
      system.matrix.block_write(out);
      factors.block_write(out);
      const std::vector<Dof> dofs = dofs_by_cell(system.dof_handler);
      out.write(reinterpret_cast<const char *>(dofs.data()),
                dofs.size() * sizeof(Dof));
      if (!out.flush())
        throw std::runtime_error("There is no room for " + draft + '.');
      std::filesystem::rename(draft, file);
    }

    /** Leaves @p in at the cells' unknowns. */
    void
    read(std::istream &in, StoredSystem &system)
    {
      system.rhs.block_read(in);
      system.pattern.block_read(in);
      system.matrix.reinit(system.pattern);
      system.matrix.block_read(in);
      system.symmetrizing_factors.block_read(in);
    }

    template <int dim>
    void
    assemble_and_write(const Problem &problem, const std::string &cache)
    {
      const std::string file = system_file(problem, cache);
      std::filesystem::create_directories(cache);
      if (const auto *device = std::get_if<Device>(&problem.description))
        {
          DeviceSystem<dim> system(*device, cache, MPI_COMM_SELF);
          system.assemble();
          write(system, system.symmetrizing_factors(), file);
          return;
        }
      const ModelSystem<dim> system(std::get<Model>(problem.description),
                                    MPI_COMM_SELF);
      dealii::Vector<double> ones(system.rhs.size());
      ones = 1;
      write(system, ones, file);
    }

    /** Fill in the stored system. Its numbering is that of one rank. */
    template <int dim>
    void
    load_renumbered(const std::string &file, DeviceSystem<dim> &system)
    {
      std::ifstream in(file, std::ios::binary);
      StoredSystem  stored;
      read(in, stored);
      const std::vector<Dof> own = dofs_by_cell(system.dof_handler);
      std::vector<Dof>       old(own.size());
      const Dof              n = stored.rhs.size();
      if (!in.read(reinterpret_cast<char *>(old.data()),
                   old.size() * sizeof(Dof)) ||
          in.peek() != EOF || n != system.dof_handler.n_dofs())
        throw std::runtime_error(file + " belongs to another mesh. Remove it.");
      std::vector<Dof> number(n);
      for (std::size_t k = 0; k < own.size(); ++k)
        number[old[k]] = own[k];

      std::vector<unsigned int> lengths(n);
      for (Dof row = 0; row < n; ++row)
        lengths[number[row]] = stored.pattern.row_length(row);
      system.pattern.reinit(n, n, lengths);
      std::vector<Dof> columns;
      for (Dof row = 0; row < n; ++row)
        {
          columns.clear();
          for (auto entry = stored.pattern.begin(row),
                    end   = stored.pattern.end(row);
               entry != end;
               ++entry)
            columns.push_back(number[entry->column()]);
          std::sort(columns.begin(), columns.end());
          system.pattern.add_entries(
            number[row], columns.begin(), columns.end(), true);
        }
      system.pattern.compress();

      system.matrix.reinit(system.pattern);
      system.rhs.reinit(n);
      const Matrix &matrix = stored.matrix;
      for (Dof row = 0; row < n; ++row)
        {
          system.rhs[number[row]] = stored.rhs[row];
          for (auto entry = matrix.begin(row), end = matrix.end(row);
               entry != end;
               ++entry)
            system.matrix.set(
              number[row], number[entry->column()], entry->value());
        }
    }
  } // namespace

  std::size_t
  store_system(const Problem &problem, const std::string &cache)
  {
    const std::string file = system_file(problem, cache);
    Vector            rhs;
    if (is_first_rank())
      {
        if (!std::filesystem::exists(file))
          (problem.dim() == 2 ? assemble_and_write<2> :
                                assemble_and_write<3>)(problem, cache);
        std::ifstream in(file, std::ios::binary);
        rhs.block_read(in);
        if (rhs.l2_norm() == 0)
          throw std::runtime_error(
            "So coarse a mesh misses the source. Choose a finer one.");
      }
    return dealii::Utilities::MPI::max<std::size_t>(rhs.size(), MPI_COMM_WORLD);
  }

  StoredSystem::StoredSystem(const Problem &problem, const std::string &cache)
  {
    std::ifstream in(system_file(problem, cache), std::ios::binary);
    read(in, *this);
  }

  template <int dim>
  MeshedSystem<dim>
  meshed_system(const Problem &problem, const std::string &cache)
  {
    if (const auto *device = std::get_if<Device>(&problem.description))
      {
        const auto system =
          std::make_shared<DeviceSystem<dim>>(*device, cache, MPI_COMM_WORLD);
        load_renumbered(system_file(problem, cache), *system);
        return {system,
                system->dof_handler,
                system->constraints,
                system->matrix,
                system->rhs,
                system->data(),
                [system] { return system->cell_matrices(); }};
      }

    // No rank has all cells of a model's mesh, so the stored numbers are of no
    // use.
    const auto system = std::make_shared<ModelSystem<dim>>(
      std::get<Model>(problem.description), MPI_COMM_WORLD);
    gosm::Options options;
    if (problem.has_one_wavenumber)
      options.wavenumber = system->model.wavenumber();
    return {system,
            system->dof_handler,
            system->constraints,
            system->matrix,
            system->rhs,
            system->data(options),
            [system] {
              std::vector<dealii::FullMatrix<Complex>> matrices;
              for (const gosm_problems::CellSystem &cell :
                   system->contributions.cells)
                matrices.push_back(cell.matrix);
              return matrices;
            }};
  }

  template MeshedSystem<2>
  meshed_system(const Problem &, const std::string &);
  template MeshedSystem<3>
  meshed_system(const Problem &, const std::string &);
} // namespace benchmark
