#ifndef GOSM_ADAPTER_PACKED_MATRIX_H
#define GOSM_ADAPTER_PACKED_MATRIX_H

#include <deal.II/lac/full_matrix.h>

#include <base/sparse.h>

namespace gosm::internal
{
  /**
   * A small dense matrix that is never changed. Two
   * bits tell of each real and imaginary part whether it is zero, or its mirror
   * image to rounding, or the negative of that. Only the others are stored. So
   * symmetric and Hermitian matrices take a triangle, in the real form too.
   *
   * Copies share their storage, and only one thread may make or end them.
   */
  class PackedMatrix
  {
  public:
    PackedMatrix() = default;

    PackedMatrix(const PackedMatrix &other)
      : words(other.words)
    {
      if (words != nullptr)
        ++words->head.n_owners;
    }

    PackedMatrix(PackedMatrix &&other) noexcept
      : words(std::exchange(other.words, nullptr))
    {}

    PackedMatrix &
    operator=(PackedMatrix other) noexcept
    {
      std::swap(words, other.words);
      return *this;
    }

    ~PackedMatrix();

    bool
    empty() const
    {
      return words == nullptr;
    }

    /** Its rows times its columns. */
    std::size_t
    n_entries() const
    {
      return empty() ? 0 : words->head.n_entries;
    }

    /** Overwrite a @p matrix of the size that was packed. */
    template <typename Number>
    void
    unpack(dealii::FullMatrix<Number> &matrix) const;

    /** This copy's share of the storage, with the allocator's own word. */
    double
    bytes() const;

  private:
    friend class MatrixPacker;

    struct Head
    {
      std::uint32_t n_owners;
      std::uint32_t n_entries : 31;
      std::uint32_t is_complex : 1;
    };

    union Word
    {
      Head          head;
      std::uint64_t codes;
      double        value;
    };

    std::size_t
    n_words() const;

    /** The head, then the codes of all parts, then the stored parts. */
    Word *words = nullptr;
  };

  /** Packs matrices, and lets those share that are equal to a recent one. */
  class MatrixPacker
  {
  public:
    template <typename Number>
    PackedMatrix
    pack(const dealii::FullMatrix<Number> &matrix);

    /** Its share of the recent matrices. */
    double
    bytes() const;

  private:
    PackedMatrix
    keep_draft();

    std::vector<PackedMatrix::Word> draft;
    std::vector<RowSize>            sizes;
    /** By their hash. A grid has few different matrices. */
    std::array<PackedMatrix, 251> recent;
  };
} // namespace gosm::internal

#endif
