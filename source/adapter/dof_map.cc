#include <deal.II/base/mpi.h>

#include <adapter/dof_map.h>
#include <parallel/runtime.h>

namespace gosm::internal
{
  DofMap::DofMap(const RawMesh &mesh)
    : n_dofs(mesh.n_dofs)
    , real_form(mesh.real_form)
    , owned(mesh.owned_dofs)
    , is_contiguous(owned.is_contiguous())
    , first_owned(owned.is_empty() ? 0 : *owned.begin())
    , location_of_owned(owned.n_elements())
  {
    // Both parts sit on one vertex, line, face or cell, so one rank owns both.
    std::vector<Dof> partner(real_form ? location_of_owned.size() : 0,
                             dealii::numbers::invalid_dof_index);
    for (std::size_t i = 0; i < mesh.imaginary_dofs.size(); ++i)
      if (owns(mesh.real_dofs.items[i]))
        partner[owned_position(mesh.real_dofs.items[i])] =
          mesh.imaginary_dofs[i];

    real_dofs.reserve(location_of_owned.size() / (real_form ? 2 : 1));
    Index position = 0;
    for (auto run = owned.begin_intervals(); run != owned.end_intervals();
         ++run)
      for (Dof dof = *run->begin(), last = run->last(); dof <= last; ++dof)
        {
          if (!real_form ||
              partner[position] != dealii::numbers::invalid_dof_index)
            {
              location_of_owned[position] = 2 * n_owned_unknowns();
              if (real_form)
                {
                  location_of_owned[owned_position(partner[position])] =
                    2 * n_owned_unknowns() + 1;
                  imaginary_dofs.push_back(partner[position]);
                }
              real_dofs.push_back(dof);
            }
          ++position;
        }
  }

  std::unique_ptr<Layout>
  DofMap::add_ghosts(const Communicator &communicator, std::vector<Dof> foreign)
  {
    foreign_dofs = std::move(foreign);
    sort_unique(foreign_dofs);
    std::vector<GlobalIndex> offsets = communicator.offsets(n_owned_unknowns());

    std::vector<unsigned int> owners;
    if (communicator.size() > 1)
      {
        dealii::IndexSet wanted(n_dofs);
        wanted.add_indices(foreign_dofs.begin(), foreign_dofs.end());
        wanted.compress();
        // deal.II builds a dictionary of this rank's share of all indices.
        communicator.agree(8 * (std::size_t(n_dofs) / communicator.size()) +
                           64 * (owned.n_intervals() + foreign_dofs.size()));
        const LibrarySection section(communicator.get());
        owners = dealii::Utilities::MPI::compute_index_owner(
          owned, wanted, communicator.get());
      }

    ByRank<GlobalIndex> mail;
    for (std::size_t i = 0; i < foreign_dofs.size(); ++i)
      mail[static_cast<int>(owners[i])].push_back(foreign_dofs[i]);
    mail = communicator.exchange(std::move(mail));
    for (auto &[rank, dofs] : mail)
      for (GlobalIndex &dof : dofs)
        dof = 2 * offsets[communicator.rank()] +
              location_of_owned[owned_position(static_cast<Dof>(dof))];
    mail = communicator.exchange(std::move(mail));

    std::vector<GlobalIndex> ghosts;
    for (const auto &[rank, codes] : mail)
      for (const GlobalIndex code : codes)
        ghosts.push_back(code / 2);
    sort_unique(ghosts);

    std::map<int, std::size_t> n_read;
    for (const unsigned int owner : owners)
      {
        const auto        rank = static_cast<int>(owner);
        const GlobalIndex code = mail[rank][n_read[rank]++];
        location_of_foreign.push_back(
          2 * (n_owned_unknowns() + position_in(ghosts, code / 2)) + code % 2);
      }
    return std::make_unique<Layout>(
      communicator, std::move(offsets), std::move(ghosts));
  }
} // namespace gosm::internal
