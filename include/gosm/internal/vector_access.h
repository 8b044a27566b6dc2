#ifndef GOSM_INTERNAL_VECTOR_ACCESS_H
#define GOSM_INTERNAL_VECTOR_ACCESS_H

#include <deal.II/base/index_set.h>

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/vector.h>
#include <deal.II/lac/vector_operation.h>

#include <gosm/internal/system_input.h>

#include <functional>
#include <type_traits>
#include <vector>

// Erases the type of the user's vectors.
namespace gosm::internal
{
  struct VectorAccess
  {
    Dof  size    = 0;
    bool is_real = false;
    // Its entries are floats, or complex floats.
    bool is_single = false;
    // A serial vector type, of which every rank holds a copy.
    bool replicated = false;
    // A ghosted Trilinos or PETSc vector, which cannot be written to.
    bool read_only = false;

    std::function<dealii::IndexSet()> owned;
    // Copy the entries with the given indices out of, or into, the vector.
    std::function<void(const std::vector<Dof> &, Complex *)>       read;
    std::function<void(const std::vector<Dof> &, const Complex *)> write;
  };

  template <typename Number>
  std::true_type
  is_serial_vector(const dealii::Vector<Number> *);

  template <typename Number>
  std::true_type
  is_serial_vector(const dealii::BlockVector<Number> *);

  std::false_type
  is_serial_vector(const void *);

  template <typename VectorType>
  inline constexpr bool is_serial =
    decltype(is_serial_vector(std::declval<const VectorType *>()))::value;

  // deal.II's own distributed vectors may be written to while ghosted.
  template <typename VectorType, typename = void>
  inline constexpr bool can_drop_ghosts = false;

  template <typename VectorType>
  inline constexpr bool can_drop_ghosts<
    VectorType,
    std::void_t<decltype(std::declval<VectorType>().zero_out_ghost_values())>> =
    true;

  template <typename VectorType>
  void
  write_entries(VectorType             &vector,
                const std::vector<Dof> &indices,
                const Complex          *values)
  {
    using Number    = typename VectorType::value_type;
    const auto copy = [&] {
      for (std::size_t i = 0; i < indices.size(); ++i)
        if constexpr (is_real<Number>)
          vector(indices[i]) = static_cast<Number>(values[i].real());
        else
          vector(indices[i]) = static_cast<Number>(values[i]);
    };

    if constexpr (is_serial<VectorType>)
      copy();
    else if constexpr (can_drop_ghosts<VectorType>)
      {
        const bool was_ghosted = vector.has_ghost_elements();
        vector.zero_out_ghost_values();
        copy();
        if (was_ghosted)
          vector.update_ghost_values();
      }
    else
      {
        copy();
        vector.compress(dealii::VectorOperation::insert);
      }
  }

  template <typename VectorType>
  VectorAccess
  for_reading(const VectorType &vector)
  {
    using Number = typename VectorType::value_type;

    VectorAccess access;
    access.size      = vector.size();
    access.is_real   = is_real<Number>;
    access.is_single = std::is_same_v<Number, float> ||
                       std::is_same_v<Number, std::complex<float>>;
    access.replicated = is_serial<VectorType>;
    access.owned      = [&vector] { return vector.locally_owned_elements(); };
    access.read = [&vector](const std::vector<Dof> &indices, Complex *values) {
      for (std::size_t i = 0; i < indices.size(); ++i)
        values[i] = Complex(static_cast<Number>(vector(indices[i])));
    };
    return access;
  }

  template <typename VectorType>
  VectorAccess
  for_writing(VectorType &vector)
  {
    VectorAccess access = for_reading(vector);
    if constexpr (!is_serial<VectorType> && !can_drop_ghosts<VectorType>)
      access.read_only = vector.has_ghost_elements();
    access.write = [&vector](const std::vector<Dof> &indices,
                             const Complex          *values) {
      write_entries(vector, indices, values);
    };
    return access;
  }
} // namespace gosm::internal

#endif
