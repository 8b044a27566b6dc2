#include <adapter/packed_matrix.h>
#include <base/fingerprint.h>

#include <bitset>

namespace gosm::internal
{
  namespace
  {
    enum PartCode : std::uint8_t
    {
      zero_part,
      stored_part,
      mirrored_part,
      negated_part
    };

    constexpr std::size_t codes_per_word = 32;

    constexpr std::size_t
    n_code_words(const std::size_t n_parts)
    {
      return (n_parts + codes_per_word - 1) / codes_per_word;
    }

    /** The real and imaginary parts of the entries, row by row. */
    template <typename Number>
    auto *
    parts_of(Number &first_entry)
    {
      return reinterpret_cast<
        std::conditional_t<std::is_const_v<Number>, const double, double> *>(
        &first_entry);
    }
  } // namespace

  PackedMatrix::~PackedMatrix()
  {
    if (words != nullptr && --words->head.n_owners == 0)
      delete[] words;
  }

  std::size_t
  PackedMatrix::n_words() const
  {
    constexpr std::uint64_t low_bits = 0x5555555555555555U;
    const std::size_t       n =
      n_code_words(n_entries() * (words->head.is_complex ? 2 : 1));
    std::size_t n_stored = 0;
    for (const Word &word : Span<const Word>{words + 1, words + 1 + n})
      n_stored +=
        std::bitset<64>(word.codes & ~(word.codes >> 1U) & low_bits).count();
    return 1 + n + n_stored;
  }

  double
  MatrixPacker::bytes() const
  {
    double sum = 0;
    for (const PackedMatrix &matrix : recent)
      sum += matrix.bytes();
    return sum;
  }

  double
  PackedMatrix::bytes() const
  {
    return empty() ? 0 :
                     static_cast<double>((n_words() + 1) * sizeof(Word)) /
                       static_cast<double>(words->head.n_owners);
  }

  template <typename Number>
  void
  PackedMatrix::unpack(dealii::FullMatrix<Number> &matrix) const
  {
    const std::size_t m = matrix.m();
    const std::size_t n = matrix.n();
    if (m * n == 0)
      return;
    std::fill_n(&matrix(0, 0), m * n, Number());
    if (empty())
      return;

    constexpr std::size_t stride  = is_complex<Number> ? 2 : 1;
    const std::size_t     n_parts = words->head.is_complex ? 2 : 1;
    Assert(n_parts <= stride && n_entries() == m * n,
           dealii::ExcInternalError());
    const Word *stored = words + 1 + n_code_words(n_parts * m * n);
    std::size_t place  = 0;
    for (std::size_t part = 0; part < n_parts; ++part)
      {
        double *const a = parts_of(matrix(0, 0)) + part;
        for (std::size_t i = 0; i < m; ++i)
          for (std::size_t k = 0; k < n; ++k, ++place)
            if (const auto code = (words[1 + place / codes_per_word].codes >>
                                   (2 * (place % codes_per_word))) &
                                  3U;
                code == stored_part)
              a[stride * (i * n + k)] = (stored++)->value;
            else if (code != zero_part)
              a[stride * (i * n + k)] =
                (code == mirrored_part ? 1 : -1) * a[stride * (k * n + i)];
      }
  }

  template <typename Number>
  PackedMatrix
  MatrixPacker::pack(const dealii::FullMatrix<Number> &matrix)
  {
    const std::size_t m = matrix.m();
    const std::size_t n = matrix.n();
    if (m * n == 0)
      return {};
    bool has_imaginary_part = false;
    sizes.assign(m, {});
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t k = 0; k < n; ++k)
        {
          const Complex entry = matrix(i, k);
          has_imaginary_part |= entry.imag() != 0;
          sizes[i].largest = std::max(sizes[i].largest, magnitude(entry));
          if (i == k)
            sizes[i].root_of_diagonal = std::sqrt(magnitude(entry));
        }

    constexpr std::size_t stride  = is_complex<Number> ? 2 : 1;
    const std::size_t     n_parts = has_imaginary_part ? 2 : 1;
    PackedMatrix::Word    word{};
    word.codes = 0;
    draft.assign(1 + n_code_words(n_parts * m * n), word);
    std::size_t place = 0;
    for (std::size_t part = 0; part < n_parts; ++part)
      {
        const double *const a = parts_of(matrix(0, 0)) + part;
        for (std::size_t i = 0; i < m; ++i)
          for (std::size_t k = 0; k < n; ++k, ++place)
            {
              word.value    = a[stride * (i * n + k)];
              PartCode code = word.value == 0 ? zero_part : stored_part;
              if (code == stored_part && m == n && k < i)
                if (const double mirror = a[stride * (k * n + i)];
                    are_mirrored(std::abs(word.value),
                                 std::abs(mirror),
                                 sizes[i],
                                 sizes[k]))
                  code = (mirror < 0) == (word.value < 0) ? mirrored_part :
                                                            negated_part;
              draft[1 + place / codes_per_word].codes |=
                std::uint64_t(code) << (2 * (place % codes_per_word));
              if (code == stored_part)
                draft.push_back(word);
            }
      }
    draft[0].head = {1, static_cast<std::uint32_t>(m * n), has_imaginary_part};
    return keep_draft();
  }

  PackedMatrix
  MatrixPacker::keep_draft()
  {
    Fingerprint hash;
    for (std::size_t w = 1; w < draft.size(); ++w)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &draft[w], sizeof(bits));
        hash.add(bits);
      }
    PackedMatrix &kept = recent[hash.value() % recent.size()];
    if (kept.n_entries() != draft[0].head.n_entries ||
        kept.words->head.is_complex != draft[0].head.is_complex ||
        kept.n_words() != draft.size() ||
        std::memcmp(kept.words + 1,
                    draft.data() + 1,
                    (draft.size() - 1) * sizeof(draft[0])) != 0)
      {
        kept       = PackedMatrix();
        kept.words = new PackedMatrix::Word[draft.size()];
        std::copy(draft.begin(), draft.end(), kept.words);
      }
    return kept;
  }

  template void
  PackedMatrix::unpack(dealii::FullMatrix<double> &) const;
  template void
  PackedMatrix::unpack(dealii::FullMatrix<Complex> &) const;
  template PackedMatrix
  MatrixPacker::pack(const dealii::FullMatrix<double> &);
  template PackedMatrix
  MatrixPacker::pack(const dealii::FullMatrix<Complex> &);
} // namespace gosm::internal
