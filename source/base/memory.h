#ifndef GOSM_BASE_MEMORY_H
#define GOSM_BASE_MEMORY_H

#include <cstddef>
#include <vector>

namespace gosm::internal
{
  /** The bytes of this process that are in memory; 0 if the system won't say.
   */
  std::size_t
  resident_bytes();

  /** What @p in_use leaves of @p limit, if anything. */
  inline std::size_t
  bytes_left(const std::size_t limit, const std::size_t in_use)
  {
    return limit > in_use ? limit - in_use : 0;
  }

  /** Hand the heap's free pages back to the operating system. */
  void
  release_free_memory();

  /** Ask for large pages in memory that has not been touched: they come far
   * faster. */
  void
  prefer_huge_pages(void *first, std::size_t bytes);

  template <typename T>
  void
  reserve_large(std::vector<T> &vector, const std::size_t size)
  {
    vector.reserve(size);
    prefer_huge_pages(vector.data(), size * sizeof(T));
  }

  template <typename T>
  void
  resize_large(std::vector<T> &vector, const std::size_t size)
  {
    reserve_large(vector, size);
    vector.resize(size);
  }

  /** What one rank may occupy, and the refusal of what would not fit. */
  class MemoryBudget
  {
  public:
    /**
     * With a @p stated_limit of 0, a rank may add to what it holds now this
     * @p share of the machine's free memory.
     */
    MemoryBudget(std::size_t stated_limit, double share);

    /** It grants all and asks the system nothing, which a tiny problem would
     * feel. */
    MemoryBudget() = default;

    /** The budget of a rank that works while the others wait. */
    MemoryBudget
    for_whole_machine() const
    {
      MemoryBudget whole = *this;
      whole.share        = 1;
      return whole;
    }

    bool
    fits(std::size_t bytes) const;

    /** The most bytes that require() would grant now. */
    std::size_t
    available() const;

    /** Throw unless @p bytes more fit; @p what is "the local factors", say. */
    void
    require(std::size_t bytes, const char *what) const;

  private:
    /** The most that a rank may hold, if it has @p resident and needs @p bytes.
     */
    std::size_t
    limit_for(std::size_t resident, std::size_t bytes) const;

    bool        is_limited        = false;
    std::size_t stated_limit      = 0;
    double      share             = 1;
    std::size_t resident_at_start = 0;
    std::size_t free_at_start     = 0;
  };

  /** Anonymous pages whose tail can be given back without moving the head. */
  class Pages
  {
  public:
    Pages()              = default;
    Pages(const Pages &) = delete;
    Pages &
    operator=(const Pages &) = delete;
    ~Pages();

    /** Map @p bytes afresh, of which the first @p n_kept will stay in use. */
    void
    allocate(std::size_t bytes, std::size_t n_kept);

    /** Free the memory behind @p offset. It stays mapped, and reads as zero. */
    void
    discard_from(std::size_t offset);

    void *
    data() const
    {
      return first;
    }

    /** Give all pages back. */
    void
    release();

  private:
    void       *mapping      = nullptr;
    std::size_t mapped_bytes = 0;
    void       *first        = nullptr;
    std::size_t size         = 0;
  };
} // namespace gosm::internal

#endif
