# A function that returns `wide_void` is compiled twice, and the loader picks the AVX2 copy where the processor has
# it. Both copies give the same bits. Other compilers, C libraries and processors get the plain copy alone.
cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \\
        && !defined(SMSP_NO_AVX2)
    #define smsp_wide_void __attribute__((target_clones("avx2", "default"))) void
    #else
    #define smsp_wide_void void
    #endif
    """
    ctypedef void wide_void "smsp_wide_void"


cdef inline int count_bits(unsigned long long word) noexcept nogil:
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return <int>((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56)


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define smsp_lowest_bit __builtin_ctzll
    #else
    static int smsp_lowest_bit(unsigned long long word) {
        int bit = 0;
        while (!(word >> bit & 1)) bit++;
        return bit;
    }
    #endif
    """
    int lowest_bit "smsp_lowest_bit"(unsigned long long word) noexcept nogil


# `BIT[k]` is 1 << k. A loop over this table is vectorised where one with shifts is not.
cdef extern from *:
    """
    #define smsp_2_bits(first) 1ULL << (first), 2ULL << (first)
    #define smsp_8_bits(first) \\
        smsp_2_bits(first), smsp_2_bits(first + 2), smsp_2_bits(first + 4), smsp_2_bits(first + 6)
    CYTHON_UNUSED static const unsigned long long smsp_bit[64] = {
        smsp_8_bits(0), smsp_8_bits(8), smsp_8_bits(16), smsp_8_bits(24),
        smsp_8_bits(32), smsp_8_bits(40), smsp_8_bits(48), smsp_8_bits(56)
    };
    """
    const unsigned long long BIT "smsp_bit"[64]
