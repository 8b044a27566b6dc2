#include <adapter/user_vectors.h>
#include <base/fail.h>
#include <parallel/runtime.h>

#include <optional>

namespace gosm::internal
{
  namespace
  {
    const char *
    name_of(const UserVectors::Role role)
    {
      return role == UserVectors::Role::solution ? "solution vector" :
                                                   "right-hand side";
    }
  } // namespace

  UserVectors::UserVectors(const Communicator     &communicator,
                           std::unique_ptr<DofMap> dofs,
                           std::vector<double>     imaginary_row_factor,
                           const bool              is_real)
    : comm(communicator)
    , dofs(std::move(dofs))
    , imaginary_row_factor(std::move(imaginary_row_factor))
    , is_real(is_real)
  {}

  double
  UserVectors::imaginary_scale(const Index unknown, const Role role) const
  {
    if (!dofs->real_form)
      return transposition == Transposition::conjugate_transpose ? -1 : 1;
    // The transposed real form is that of Aᴴ, with the factors s on its
    // columns.
    const double factor = imaginary_row_factor[unknown];
    if (transposition == Transposition::none)
      return role == Role::right_hand_side ? factor : 1;
    return role == Role::right_hand_side ? -1 : -1 / factor;
  }

  std::vector<Dof>
  UserVectors::all_dofs() const
  {
    std::vector<Dof> all(dofs->n_dofs);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  void
  UserVectors::check_layout(const VectorAccess &vector, const Role role) const
  {
    if (vector.size != dofs->n_dofs)
      fail(Cause::invalid_input,
           "The ",
           name_of(role),
           " has size ",
           vector.size,
           ", but the system has ",
           dofs->n_dofs,
           " degrees of freedom. Resize it, or call initialize() again after "
           "refining.");
    if (vector.is_real != dofs->real_form && !is_real)
      fail(Cause::invalid_input,
           "The ",
           name_of(role),
           " is ",
           vector.is_real ? "real" : "complex",
           ", but the system given to initialize() is not. Use real vectors "
           "with the real form, and complex ones with a complex matrix or "
           "complex constraints.");
    if (!vector.replicated &&
        !(dofs->owned.is_empty() ? vector.owned().is_empty() :
                                   vector.owned() == dofs->owned))
      fail(
        Cause::invalid_input,
        "The ",
        name_of(role),
        " is not distributed like the rows of the matrix. Initialise it with "
        "locally_owned_dofs(), on the same communicator.");
    if (vector.read_only)
      fail(Cause::invalid_input,
           "The solution vector has ghost entries, which makes it read-only. "
           "Pass a vector without ghosts, and copy it afterwards.");
  }

  void
  UserVectors::read(const VectorAccess &vector,
                    const Role          role,
                    Complex            *values) const
  {
    check_layout(vector, role);
    const Index n = dofs->n_owned_unknowns();
    // PETSc has global state, which the solvers of other threads share.
    std::optional<LibrarySection> section;
    if (!vector.replicated)
      section.emplace();
    vector.read(dofs->real_dofs, values);
    if (dofs->real_form)
      {
        std::vector<Complex> imaginary(n);
        vector.read(dofs->imaginary_dofs, imaginary.data());
        for (Index u = 0; u < n; ++u)
          values[u].imag(imaginary[u].real());
      }
    if (dofs->real_form || transposition == Transposition::conjugate_transpose)
      for (Index u = 0; u < n; ++u)
        values[u].imag(values[u].imag() / imaginary_scale(u, role));
    section.reset();
    for (Index u = 0; u < n; ++u)
      if (!is_finite(values[u]))
        fail(Cause::invalid_input,
             "The ",
             name_of(role),
             " has a NaN or Inf at degree of freedom ",
             dofs->real_dofs[u],
             role == Role::solution ?
               ". It is the initial guess: set it to zero." :
               ". Check the sources and the boundary values.");

    if (role == Role::right_hand_side && is_copy_on_each_rank(vector))
      {
        // A rank that assembled only its own cells holds partial sums.
        std::vector<Complex> all(dofs->n_dofs);
        vector.read(all_dofs(), all.data());
        double checksum = 0;
        for (std::size_t i = 0; i < all.size(); ++i)
          checksum += static_cast<double>(1 + i % 17) * magnitude(all[i]);
        if (comm.max(checksum) + comm.max(-checksum) > 1e-11 * checksum)
          fail(Cause::invalid_input,
               "The right-hand side has a serial type, but differs between the "
               "ranks. Sum it over the ranks, or pass a distributed vector.");
      }
  }

  void
  UserVectors::write(Complex *values, const VectorAccess &vector) const
  {
    for (Index u = 0;
         transposition != Transposition::none && u < dofs->n_owned_unknowns();
         ++u)
      values[u].imag(values[u].imag() * imaginary_scale(u, Role::solution));
    const auto hand_over = [&](const std::vector<Dof> &indices,
                               const Complex *const    entries) {
      comm.agree();
      // A distributed vector communicates when it is written to.
      std::optional<LibrarySection> section;
      if (!vector.replicated)
        section.emplace(comm.get());
      vector.write(indices, entries);
    };
    if (!dofs->real_form && !is_copy_on_each_rank(vector))
      return hand_over(dofs->real_dofs, values);

    std::vector<Dof>     indices = dofs->real_dofs;
    std::vector<Complex> entries(values, values + indices.size());
    for (Index u = 0; u < dofs->imaginary_dofs.size(); ++u)
      {
        indices.push_back(dofs->imaginary_dofs[u]);
        entries.emplace_back(values[u].imag());
      }

    if (is_copy_on_each_rank(vector))
      {
        std::vector<Complex> all(dofs->n_dofs);
        for (std::size_t i = 0; i < indices.size(); ++i)
          all[indices[i]] = entries[i];
        comm.sum(all.data(), all.size());
        entries = std::move(all);
        indices = all_dofs();
      }
    hand_over(indices, entries.data());
  }
} // namespace gosm::internal
