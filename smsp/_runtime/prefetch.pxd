cdef extern from *:
    """
    #if defined(__GNUC__)
    #define smsp_prefetch __builtin_prefetch
    #else
    #define smsp_prefetch(address)
    #endif
    """
    void prefetch "smsp_prefetch"(const void* address) noexcept nogil
